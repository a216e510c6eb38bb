import json
import struct
import zipfile

import numpy as np
import pytest
from builders import FACES, SQUARE, centre, front, level, picture, sphere, write
from builders_3mf import BAMBU_COLORS, BLUE, CORNERS, GREEN, GREY, RED
from builders_3mf import archive, assembly, by_corner, moved, part, quarters, save, shape, texture

import rastile


def assert_refused(name, cause):
    with pytest.raises(rastile.Error, match=f"^{name}: .*{cause}"):
        rastile.load(name)


def test_items_components_units_and_other_parts():
    turned = 'objectid="1" p:path="/3D/other.model" transform="0 1 0 -1 0 0 0 0 1 0 0 7"'
    root = part(assembly(1, turned), ['objectid="1"', f'objectid="1" {moved(100)}'], 'requiredextensions="p"')
    other = part(shape(vertices=SQUARE * (2, 1, 1) + (2, 0, 0)), [], 'unit="centimeter"')
    scene = rastile.load(save(root, {"3D/other.model": other}))
    assert np.array(scene.bounds).tolist() == [[-10, 0, 7], [110, 40, 7]]
    ids = rastile.render(scene, size=64, object_ids=True).object_ids
    assert np.unique(ids).tolist() == [-1, 0, 1]


def test_it_is_known_by_its_content_and_stands_up_when_alone(run):
    for method in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        assert centre(write("m.bin", archive(part(shape()).encode("utf-16"), method=method))) == GREY
    two = save(part(shape(), ['objectid="1"', f'objectid="1" {moved(3)}']))
    assert np.array_equal(rastile.render(two, size=32).color, rastile.render(two, size=32, up_axis="z").color)
    assert json.loads(run("info", two, "--json").stdout)["triangles"] == 4


def test_triangle_ids_run_through_the_components_of_an_item():
    halves = [f'objectid="1" transform="0.5 0 0 0 1 0 0 0 1 {x} 0 0"' for x in (-0.5, 0.5)]
    ids = front(save(part(shape() + assembly(2, *halves), ['objectid="2"'])), triangle_ids=True).triangle_ids
    assert np.unique(ids).tolist() == [0, 1, 2, 3]


def test_a_long_list_is_read_in_order_and_its_errors_have_their_line():
    vertices, faces = sphere(70)
    text = part(shape(vertices=vertices, faces=faces))
    write(
        "m.obj",
        "".join(f"v {x} {y} {z}\n" for x, y, z in vertices) + "".join(f"f {a} {b} {c}\n" for a, b, c in faces + 1),
    )
    expected = front("m.obj", size=200, triangle_ids=True).triangle_ids
    for each in (text, text.replace("\n", "<!-- </vertices> <vertex x='9' y='9' z='9'/> -->", 99)):
        assert np.array_equal(front(save(each), size=200, triangle_ids=True).triangle_ids, expected)
    lines = text.split("\n")
    for number, line, cause in [
        (4000, '<vertex x="a" y="0" z="0"/>', "x is 'a'"),
        (12000, '<triangle v1="0" v2="1" v3="99999"/>', "no vertex 99999"),
    ]:
        assert_refused(save("\n".join([*lines[: number - 1], line, *lines[number:]])), f"model:{number}: .*{cause}")
    assert_refused(
        save(text.replace('objectid="1"', 'objectid="5"')), f"model:{len(lines)}: <item>: there is no object 5"
    )


def test_base_materials_composites_and_colours():
    bases = '<basematerials id="5"><base displaycolor="#FF0000"/><base displaycolor="#0000FF66"/></basematerials>'
    assert centre(save(part(bases + shape(own='pid="5" pindex="1"')))) == (0, 0, 255, 102)
    assert centre(save(part(bases + shape(own='pid="5" pindex="1"', each=lambda face: 'p1="0"')))) == RED
    mixed = (
        '<m:compositematerials id="6" matid="5" matindices="0 1"><m:composite values="0.6 0.2"/></m:compositematerials>'
    )
    found = centre(save(part(bases.replace("66", "") + mixed + shape(own='pid="6" pindex="0"'))))
    assert found == pytest.approx((level(0.75), 0, level(0.25), 255), abs=1)

    listed = "".join(f'<m:color color="{color}"/>' for color in ("#000000", "#00FF00", "#00FF00", "#000000"))
    row = front(save(part(f'<m:colorgroup id="5">{listed}</m:colorgroup>' + shape(each=by_corner(5))))).color[8]
    assert row[:, 1] == pytest.approx(255 * (np.arange(16) + 0.5) / 16, abs=1) and not row[:, 0].any()


def test_many_face_colours():
    vertices, faces = sphere(12)
    listed = "".join(f'<m:color color="#{n:02x}0000"/>' for n in range(len(vertices)))
    each = shape(vertices=vertices, faces=faces, each=lambda face: f'pid="5" p1="{face[1]}"')
    frame = front(save(part(f'<m:colorgroup id="5">{listed}</m:colorgroup>{each}')), size=64, triangle_ids=True)
    seen = frame.triangle_ids >= 0
    assert frame.color[seen][:, 0] == pytest.approx(faces[frame.triangle_ids[seen], 1], abs=1)


@pytest.mark.parametrize("style, beyond", [("wrap", RED), ("mirror", GREEN), ("clamp", GREEN), ("none", GREEN)])
def test_a_texture_and_its_tiling(style, beyond):
    resources = texture(5, "t.png", [(2 * u, v) for u, v in CORNERS], f'tilestyleu="{style}"') + shape(
        each=by_corner(5)
    )
    color = front(save(part(resources), {"t.png": picture([[RED, GREEN], [BLUE, BLUE]])}), strict=True).color
    assert [tuple(color[place]) for place in [(3, 1), (3, 6), (3, 9), (12, 1)]] == [RED, GREEN, beyond, BLUE]


def test_layers_blend_in_linear_light_each_on_its_own_coordinates():
    clear, half_white = (0, 0, 0, 0), (255, 255, 255, 128)
    files = {"a.png": picture([[half_white, clear]]), "b.png": picture([[GREEN, clear]])}
    resources = '<m:colorgroup id="4"><m:color color="#FF0000"/></m:colorgroup>' + texture(5, "a.png")
    resources += texture(6, "b.png", [(v, u) for u, v in CORNERS])
    multis = "".join(f'<m:multi pindices="0 {n} {n}"/>' for n in range(4))

    def layered(methods):
        group = f'<m:multiproperties id="7" pids="4 5 6" blendmethods="{methods}">{multis}</m:multiproperties>'
        return quarters(save(part(resources + group + shape(each=by_corner(7))), files))

    half = round(float(level(128 / 255)))
    assert layered("mix mix") == [(255, half, half, 255), RED, GREEN, GREEN]
    assert layered("mix multiply")[2:] == [(0, half, 0, 255), (0, 0, 0, 255)]


def test_a_missing_texture_is_a_warning():
    with pytest.warns(UserWarning, match="t.png' is not in the archive"):
        assert centre(save(part(texture(5, "t.png") + shape(each=by_corner(5))))) == GREY


def test_a_bambu_project_shows_its_printed_parts_in_their_filaments():
    meshes = shape(1, SQUARE * (0.5, 1, 1)) + shape(2, SQUARE + (0, 0, 1))
    parts = [f'p:path="/3D/o.model" objectid="{n}" {moved(x)}' for n, x in [(1, -0.5), (1, 0.5), (2, 0), (2, 0)]]
    settings = """<config><object id="3"><metadata key="extruder" value="2"/><part id="1" subtype="normal_part"/>
        <part id="1" subtype="normal_part"><metadata key="extruder" value="3"/></part>
        <part id="2" subtype="modifier_part"/><part id="2" subtype="support_blocker"/></object></config>"""
    items = ['objectid="3" printable="1"', 'objectid="2" p:path="/3D/o.model" printable="0"']
    files = {"3D/o.model": part(meshes, []), "Metadata/model_settings.config": settings, **BAMBU_COLORS}
    assert quarters(save(part(assembly(3, *parts), items), files)) == [GREEN, BLUE, GREEN, BLUE]


def test_a_prusa_project_has_its_parts_in_one_mesh():
    def volume(first, key, value):
        return f'<volume firstid="{first}" lastid="{first}"><metadata key="{key}" value="{value}"/></volume>'

    volumes = volume(0, "extruder", 0) + volume(1, "extruder", 2) + volume(2, "volume_type", "SupportBlocker")
    volumes += volume(3, "modifier", 1)
    files = {
        "Metadata/Slic3r_PE_model.config": f'<config><object id="1">{volumes}</object></config>',
        "Metadata/Slic3r_PE.config": '; extruder_colour = "";#0000FF\n; filament_colour = #FF0000;#00FF00\n',
    }
    both = shape(vertices=[*SQUARE, *(SQUARE + (0, 0, 1))], faces=[*FACES, *(FACES + 4)])
    assert quarters(save(part(both), files))[::3] == [BLUE, RED]


@pytest.mark.parametrize("attribute", ["paint_color", "slic3rpe:mmu_segmentation"])
def test_paint(attribute):
    def painted(code):
        one = shape(
            vertices=[(-1, -1, 0), (1, -1, 0), (-1, 1, 0)], faces=[(0, 1, 2)], each=lambda _: f'{attribute}="{code}"'
        )
        color = front(save(part(one), BAMBU_COLORS)).color
        return [tuple(color[place]) for place in [(14, 1), (14, 10), (5, 1), (9, 5)]]  # by each corner, and between

    assert painted("8") == [GREEN] * 4 and painted("0C") == [BLUE] * 4 and painted("3") == [RED] * 4
    assert painted("80C083") == [GREEN, BLUE, RED, GREEN]
    assert painted("80C1")[1:3] == [GREEN, BLUE]


def test_what_is_not_read_is_refused_by_name():
    assert_refused(save(part(shape(), more='requiredextensions="p b"')), "requires the extension .*beamlattice")
    lattice = part(shape(faces=[]).replace("</mesh>", "<b:beamlattice/></mesh>"))
    assert_refused(save(lattice), "<beamlattice> is not supported")
    assert_refused(save(part(shape(), [])), "no build items")


def test_circles_vast_trees_and_entities_are_refused():
    assert_refused(save(part(assembly(1, 'objectid="2"') + assembly(2, 'objectid="1"'))), "in a circle")
    doubling = "".join(assembly(n, *[f'objectid="{n + 1}"'] * 2) for n in range(1, 100))
    assert_refused(save(part(doubling + shape(100))), "past the limit of 1000000 objects")
    chain = "".join(assembly(n, f'objectid="{n + 1}"') for n in range(1, 9000))
    assert_refused(save(part(chain + shape(9000))), "nested past the limit")
    assert_refused(save('<!DOCTYPE model [<!ENTITY a "b">]>' + part(shape())), "entity")


def test_a_damaged_or_lying_archive_is_refused():
    whole = archive(part(shape()) + " " * 100000)
    size = whole.rindex(b"PK\1\2") + 24
    for claim, cause in [
        (3 * 10**9, "past the limit of 2000000000"),
        (10**9, "cannot hold"),
        (500, "unpacks to more"),
    ]:
        assert_refused(write("m.3mf", whole[:size] + struct.pack("<I", claim) + whole[size + 4 :]), cause)
    assert_refused(write("m.3mf", whole[:-30]), "cut short")
    assert_refused(
        write("m.3mf", archive(part(shape()), method=zipfile.ZIP_STORED).replace(b'v1="0"', b'v1="1"')), "checksum"
    )


def test_zip64(monkeypatch):
    monkeypatch.setattr(zipfile, "ZIP64_LIMIT", 10)
    data = archive(part(shape()))
    assert b"PK\6\6" in data and centre(write("m.3mf", data)) == GREY


def test_faulty_colours_and_vertices_are_warnings():
    bases = '<basematerials id="5"><base displaycolor=""/><base displaycolor="#FF0000"/></basematerials>'
    for resources, cause, color in [
        (shape(each=by_corner(9)), "model:4: <triangle>: no group of properties 9.*2 times", GREY),
        (bases + shape(own='pid="5" pindex="1"'), "displaycolor is ''", RED),
        (shape(vertices=[*SQUARE, ("nan", 0, 0)], faces=[*FACES, (0, 1, 4)]), "not finite", GREY),
    ]:
        with pytest.warns(UserWarning, match=cause):
            assert centre(save(part(resources))) == color
    assert_refused(save("<"), "not valid XML")


def test_colours_come_from_an_assembly_and_may_be_defined_late():
    colors = '<m:colorgroup id="5"><m:color color="#FF0000"/><m:color color="#0000FF"/></m:colorgroup>'
    painted = assembly(2, 'objectid="1"').replace('id="2"', 'id="2" pid="5" pindex="1"')
    assert centre(save(part(colors + shape() + painted, ['objectid="2"'])), strict=True) == BLUE
    assert centre(save(part(shape(own='pid="5" pindex="0"') + colors)), strict=True) == RED


def test_valid_spellings_open_and_foreign_names_are_ignored():
    plain = part(shape())
    foreign = plain.replace("<model ", '<model xmlns:o="urn:other" ').replace("<vertex ", '<vertex o:x="a" ')
    for text in plain.replace('v1="0"', 'v1="+0"'), foreign.replace("<item ", f"<item o:{moved(9)} "):
        assert centre(save(text), strict=True) == GREY
    linked = part(assembly(1, 'objectid="1" p:path="/3D/./o.model"'))
    assert centre(save(linked, {"3D/o.model": plain})) == GREY
    assert_refused(save(part(shape(), [f'objectid="1" {moved(1e300)}'])), "transform")


def test_millions_of_tags_are_refused_by_name():
    assert_refused(save(part(shape() + "<a/>" * 13_000_000)), "more tags")


@pytest.mark.parametrize(
    "more, files, word",
    [
        ('<slicestack id="9"/>', {}, "slice stack"),
        ('<m:translucentdisplayproperties id="9"/>', {}, "display properties"),
        ("", {"Metadata/other_slicer.config": ""}, "other_slicer.config"),
    ],
)
def test_what_would_change_the_picture_gets_a_note(more, files, word):
    assert rastile.load(save(part(shape()))).notes == []
    assert word in rastile.load(save(part(more + shape()), files), strict=True).notes[0]
