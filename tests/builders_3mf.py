"""3MF files, built as their specification and the slicers write them."""

import io
import json
import zipfile

from builders import FACES, SQUARE, front, write

SCHEMAS = "http://schemas.microsoft.com/3dmanufacturing"
NAMESPACES = {"m": "material/2015/02", "p": "production/2015/06", "b": "beamlattice/2017/02"}
RED, GREEN, BLUE, GREY = (255, 0, 0, 255), (0, 255, 0, 255), (0, 0, 255, 255), (204, 204, 204, 255)
CORNERS = [(0, 0), (1, 0), (1, 1), (0, 1)]


def shape(number=1, vertices=SQUARE, faces=FACES, own="", each=lambda face: ""):
    points = "\n".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in vertices)
    triangles = "\n".join(f'<triangle v1="{a}" v2="{b}" v3="{c}" {each((a, b, c))}/>' for a, b, c in faces)
    mesh = f"<mesh><vertices>{points}</vertices><triangles>{triangles}</triangles></mesh>"
    return f'<object id="{number}" {own}>{mesh}</object>'


def by_corner(group):
    return lambda face: 'pid="{}" p1="{}" p2="{}" p3="{}"'.format(group, *face)


def assembly(number, *components):
    listed = "".join(f"<component {each}/>" for each in components)
    return f'<object id="{number}"><components>{listed}</components></object>'


def moved(x):
    return f'transform="1 0 0 0 1 0 0 0 1 {x} 0 0"'


def part(resources, items=('objectid="1"',), more=""):
    names = " ".join(f'xmlns:{prefix}="{SCHEMAS}/{name}"' for prefix, name in NAMESPACES.items())
    build = "".join(f"<item {item}/>" for item in items)
    return f"<model {names} {more}><resources>{resources}</resources><build>{build}</build></model>"


def archive(model, files={}, method=zipfile.ZIP_DEFLATED):
    data, start = io.BytesIO(), f'<Relationship Target="/3D/a%20b.model" Type="{SCHEMAS}/2013/01/3dmodel"/>'
    with zipfile.ZipFile(data, "w", method) as packed:
        everything = {"_rels/.rels": f"<Relationships>{start}</Relationships>", "3D/A b.model": model, **files}
        for name, content in everything.items():
            packed.writestr(name, content)
    return data.getvalue()


def save(*contents):
    return write("m.3mf", archive(*contents))


def texture(number, name, uvs=CORNERS, more=""):
    listed = "".join(f'<m:tex2coord u="{u}" v="{v}"/>' for u, v in uvs)
    image = f'<m:texture2d id="{number + 100}" path="/{name}" filter="nearest" {more}/>'
    return f'{image}<m:texture2dgroup id="{number}" texid="{number + 100}">{listed}</m:texture2dgroup>'


def quarters(model):
    """Top left, top right, bottom left and bottom right."""
    return [tuple(pixel) for pixel in front(model, strict=True).color[3::9, 4::9].reshape(-1, 4)]


BAMBU_COLORS = {"Metadata/project_settings.config": json.dumps({"filament_colour": ["#FF0000", "#00FF00", "#0000FF"]})}


def metadata(**values):
    return "".join(f'<metadata key="{key}" value="{value}"/>' for key, value in values.items())


def on_plates(*places):
    """A copy of the square at each x, on a plate of its own."""
    plates = "".join(
        f"<plate>{metadata(plater_id=n + 1)}<model_instance>{metadata(object_id=1, instance_id=n)}</model_instance></plate>"
        for n in range(len(places))
    )
    items = [f'objectid="1" {moved(x)}' for x in places]
    return archive(part(shape(), items), {"Metadata/model_settings.config": f"<config>{plates}</config>"})
