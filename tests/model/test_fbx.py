"""FBX. Expected places are worked out here, from the formula in Autodesk's manual."""

import json
import struct
from functools import reduce
from pathlib import Path

import numpy as np
import pytest
from builders import SQUARE, centre, front, level, picture, plain, write
from builders_fbx import TICKS, Fbx, doubles, element, ints, layer

import rastile

pytestmark = pytest.mark.filterwarnings("error")
RED, GREEN, BLUE, WHITE = (255, 0, 0, 255), (0, 255, 0, 255), (0, 0, 255, 255), (255, 255, 255, 255)
HALVES = dict(points=[(x, y, 0) for x in (-1, 0, 1) for y in (-1, 1)], polygons=[(0, 2, 3, 1), (2, 4, 5, 3)])


def moved(offset):
    return np.r_[np.c_[np.eye(3), offset], [[0, 0, 0, 1]]]


def scaled(factors):
    return np.diag([*factors, 1.0])


def turned(degrees, order="xyz"):
    matrix = np.eye(4)
    for axis in ("xyz".index(letter) for letter in order):
        (a, b), step, angle = ((axis + 1) % 3, (axis + 2) % 3), np.eye(4), np.radians(degrees[axis])
        step[[a, a, b, b], [a, b, a, b]] = np.cos(angle), -np.sin(angle), np.sin(angle), np.cos(angle)
        matrix = step @ matrix
    return matrix


def placed(*matrices):
    return (reduce(np.matmul, matrices) @ np.c_[SQUARE, np.ones(4)].T).T[:, :3]


def vertices_of(model, time=None):
    """The text and the binary form must agree."""
    scenes = [rastile.load(name) for name in (model.save(), "m.fbx.txt")]
    for scene in scenes if time is not None else []:
        scene.pose(time=time)
    assert scenes[0].vertices == pytest.approx(scenes[1].vertices)
    return scenes[0].vertices


def halves(model, **settings):
    frames = [front(name, **settings).color for name in (model.save(), "m.fbx.txt")]
    assert (frames[0] == frames[1]).all()
    return [tuple(frames[0][8, x]) for x in (3, 12)]


def square(own={}, **settings):
    model = Fbx(**settings)
    node = model.node(own)
    return model, node, model.mesh(node)


@pytest.mark.parametrize(
    "version, order, packs", [(7100, "<", False), (7400, ">", True), (7500, "<", True), (7700, ">", False)]
)
def test_every_kind_of_binary_file(run, version, order, packs):
    model, _, _ = square()
    assert (rastile.load(model.binary(version, order, packs)).vertices == SQUARE).all()
    report = json.loads(run("info", write("m", model.binary(version, order, packs)), "--json").stdout)
    assert (report["format"], report["triangles"]) == ("FBX", 2)


@pytest.mark.parametrize("number, order", enumerate(["xyz", "xzy", "yzx", "yxz", "zxy", "zyx"]))
def test_the_whole_chain_of_pivots(number, order):
    names = "Lcl Translation,Lcl Rotation,Lcl Scaling,RotationOffset,RotationPivot,PreRotation,PostRotation,"
    names += "ScalingOffset,ScalingPivot,GeometricTranslation,GeometricRotation,GeometricScaling"
    random = np.random.default_rng(number)
    v = {name: random.uniform(0.5, 90 if name.endswith("Rotation") else 3, 3) for name in names.split(",")}
    model, node, _ = square({**v, "RotationActive": 1, "RotationOrder": number})
    model.mesh(model.node(to=node))
    chain = [moved(v["Lcl Translation"] + v["RotationOffset"] + v["RotationPivot"]), turned(v["PreRotation"])]
    chain += [turned(v["Lcl Rotation"], order), turned(v["PostRotation"]).T, moved(-v["RotationPivot"])]
    chain += [moved(v["ScalingOffset"] + v["ScalingPivot"]), scaled(v["Lcl Scaling"]), moved(-v["ScalingPivot"])]
    own = moved(v["GeometricTranslation"]), turned(v["GeometricRotation"]), scaled(v["GeometricScaling"])
    assert vertices_of(model) == pytest.approx(np.r_[placed(*chain, *own), placed(*chain)])


@pytest.mark.parametrize("kind", range(3))
def test_how_a_child_takes_its_parent_s_scale(kind):
    model, scale, turn = Fbx(), scaled((2, 3, 1)), turned((0, 0, 30))
    parent = model.node({"Lcl Scaling": (2, 3, 1)})
    model.mesh(model.node({"Lcl Translation": (1, 1, 0), "Lcl Rotation": (0, 0, 30), "InheritType": kind}, parent))
    assert vertices_of(model) == pytest.approx(placed(moved((2, 3, 0)), [turn @ scale, scale @ turn, turn][kind]))


def test_axes_and_units():
    axes = dict(UpAxis=2, FrontAxis=1, FrontAxisSign=-1, UnitScaleFactor=2.54)
    model, _, _ = square({"Lcl Translation": (0, 0, 10)}, **axes)
    assert vertices_of(model) == pytest.approx((SQUARE[:, [0, 2, 1]] * (1, 1, -1) + (0, 10, 0)) * 0.0254)


def test_instances_have_their_own_materials_names_and_ids():
    model, (left, right) = Fbx(), ({"Lcl Translation": (x, 0, 0)} for x in (-1, 1))
    nodes = [model.node(left, name="left"), model.node(right, name="rig:right")]
    model.link(model.mesh(nodes[0]), nodes[1])
    for node, color in zip(nodes, (RED, BLUE)):
        model.material(node, {"DiffuseColor": np.array(color[:3]) / 255}, name=f"paint{color[0]}")
    assert halves(model) == [RED, BLUE]
    assert halves(model, material="rig:right:color=#0f0", hide="paint255") == [(0, 0, 0, 0), GREEN]
    assert front("m.fbx", object_ids=True).object_ids[8, ::15].tolist() == [0, 1]


def test_hidden_nodes_and_coarse_levels_are_not_drawn():
    model = Fbx()
    model.mesh(model.node(to=model.node({"Visibility": 0.0})))
    group = model.node()
    model.add("NodeAttribute", "LodGroup", to=group)
    for size in (2, 3):
        model.mesh(model.node(to=group), points=SQUARE * size)
    assert (vertices_of(model) == SQUARE * 2).all()


@pytest.mark.parametrize(
    "mapping, colors, indices",
    [
        ("ByPolygonVertex", [RED] * 4 + [BLUE] * 4, None),
        ("ByPolygonVertex", [BLUE, RED], [1] * 4 + [0] * 4),
        ("ByPolygon", [RED, BLUE], None),
        ("ByPolygon", [BLUE, RED], [1, 0]),
    ],
)
def test_colours_and_normals_by_corner_and_by_polygon(mapping, colors, indices):
    model, rgba = Fbx(), np.array(colors) / 255
    normals = layer("Normal", "Normals", doubles(rgba[:, :3] * 0.6 + (0, 0, 0.8)), mapping, indices)
    model.mesh(model.node(), layer("Color", "Colors", doubles(rgba), mapping, indices), normals, **HALVES)
    assert halves(model) == [RED, BLUE]
    assert front("m.fbx", normals=True).normals[8, ::15] == pytest.approx(
        np.array([(0.6, 0, 0.8), (0, 0, 1)]), abs=1e-3
    )


def test_uvs_by_control_point_in_the_set_that_a_texture_names():
    model = Fbx()
    node = model.node()
    unused = layer("UV", "UV", doubles([0, 0]), "AllSame", label="first")
    model.mesh(node, unused, layer("UV", "UV", doubles(SQUARE[:, :2] / 2 + 0.5), "ByVertice", label="second"))
    own = {"UVSet": "second", "Translation": (0.5, 0, 0)}
    model.texture(model.material(node), "DiffuseColor", "t.png", picture([[RED] * 4 + [BLUE] * 4]), own)
    assert halves(model) == [BLUE, RED]


def test_materials_by_polygon_have_linear_colours():
    model = Fbx()
    node = model.node()
    model.mesh(node, layer("Material", "Materials", ints([1, 0]), "ByPolygon"), **HALVES)
    model.material(node, {"DiffuseColor": (1.0, 0.5, 0.0), "DiffuseFactor": 0.4}, model="lambert")
    model.material(node, {"DiffuseColor": (0.0, 0.0, 1.0), "TransparencyFactor": 1.0, "TransparentColor": [0.6] * 3})
    assert halves(model) == [(0, 0, 255, 102), (*level(np.array([0.4, 0.2, 0])).round(), 255)]
    assert halves(model, material_colors="srgb")[1] == (102, 51, 0, 255)


def test_only_a_polygon_s_outline_is_an_edge():
    model, _, _ = square()
    edges = front(model.save(), edges=True, size=32, ortho=2.5).color[..., 0]
    assert np.ptp(edges[6:26, 6:26]) == 0 and edges[16, 3] < edges[16, 16]


@pytest.mark.parametrize(
    "creator, own",
    [
        ("Blender (stable FBX IO) - 4.1.0", {"DiffuseColor": (1, 0, 0), "Shininess": 49, "ReflectionFactor": 1}),
        (
            "",
            {
                "3dsMax|Parameters|" + k: v
                for k, v in dict(base_color=(1, 0, 0), metalness=1, roughness=0.7, roughness_inv=1).items()
            },
        ),
        ("", {"3dsMax|main|" + k: v for k, v in dict(basecolor=(1, 0, 0), metalness=1, roughness=0.3).items()}),
        ("", {"Maya|" + k: v for k, v in dict(baseColor=(1, 0, 0), metalness=1, specularRoughness=0.3).items()}),
        ("", {"Maya|" + k: v for k, v in dict(base_color=(1, 0, 0), metallic=1, roughness=0.3).items()}),
    ],
)
def test_each_program_s_physical_material(creator, own):
    model, node, _ = square(creator=creator)
    model.material(node, own)
    same = rastile.Mesh(SQUARE, [(0, 1, 2), (0, 2, 3)], color="#f00", metallic=1, roughness=0.3)
    assert rastile.compare(
        rastile.render(model.save(), size=32), rastile.render(same, size=32, environment="studio"), tolerance=1
    )


def test_a_texture_is_found_by_its_base_name_and_what_is_not_read_gets_a_note():
    model = Fbx()
    node = model.node()
    model.mesh(node, layer("UV", "UV", doubles(SQUARE[:, :2])))
    material = model.material(node, name="skin")
    model.texture(material, "DiffuseColor", "C:\\Users\\a\\Skin.PNG")
    model.texture(material, "DisplacementColor", "height.png")
    model.add("NodeAttribute", "Light", to=model.node(name="sun"))
    model.add("Geometry", "NurbsSurface", to=model.node(name="hull"))
    with pytest.warns(UserWarning, match="Skin.PNG' was not found"):
        rastile.load(model.save())
    write("m.fbm/skin.png", plain(GREEN))
    assert halves(model, strict=True) == [GREEN, GREEN]
    notes = "\n".join(rastile.load("m.fbx").notes)
    assert all(word in notes for word in ("'skin': its map for DisplacementColor", "'sun' is a lamp", "NurbsSurface"))


def test_a_skin_follows_its_bones_and_the_rest_its_node():
    model, node, mesh = square({"Lcl Translation": (0, 0, 5), "GeometricScaling": (2, 1, 1)})
    skin, bones = model.add("Deformer", "Skin", to=mesh), [model.node({"Lcl Translation": (x, 0, 0)}) for x in (1, 3)]
    for bone, points, weights in zip(bones, ([0, 1], [1]), ([1, 0.25], [0.75])):
        arrays = {"Indexes": ints(points), "Weights": doubles(weights), "Transform": doubles(moved((0, 7, 0)).T)}
        model.link(bone, model.add("Deformer", "Cluster", *(element(*pair) for pair in arrays.items()), to=skin))
    model.animate(model.take(), bones[0], "Lcl Translation", "d|X", [0, 2], [1, 9])
    for time, first in ((None, 1), (1, 5)):
        shifts = [(first, 7, 0), (first / 4 + 2.25, 7, 0), (0, 0, 5), (0, 0, 5)]
        assert vertices_of(model, time) == pytest.approx(SQUARE * (2, 1, 1) + shifts)


def test_a_blend_shape_passes_through_the_shapes_between():
    model, _, mesh = square()
    blend = model.add("Deformer", "BlendShape", to=mesh)
    arrays = element("FullWeights", doubles([40, 100]))
    channel = model.add("Deformer", "BlendShapeChannel", arrays, own={"DeformPercent": 20.0}, to=blend)
    for change in ((0, 0, 4), (6, 0, 0)):
        model.add("Geometry", "Shape", element("Indexes", ints([2])), element("Vertices", doubles(change)), to=channel)
    model.animate(model.take(), channel, "DeformPercent", "d|DeformPercent", [0, 1], [0, 100])
    for time, change in ((None, (0, 0, 2)), (0.7, (3, 0, 2)), (1, (6, 0, 0))):
        assert vertices_of(model, time)[2] == pytest.approx(SQUARE[2] + change, abs=1e-5)


WEIGHTS = struct.unpack("<f", struct.pack("<HH", 9999, 0))[0]


@pytest.mark.parametrize(
    "flags, data, time, expected",
    [
        (0x4, (0, 0, 0, 0), 0.5, 2),
        (0x2, (0, 0, 0, 0), 1.9, 0),
        (0x102, (0, 0, 0, 0), 0.1, 8),
        (0x408, (4, -4, 0, 0), 1, 4 + 2 * (4 + 4) / 8),  # Hermite's form
        (0x6108, (0, 0, 0, 0), 0.5, 8 * 0.15625),  # flat at both ends
        (0x3000408, (0, 0, WEIGHTS, 0), 2 * 0.875, 4),  # half way along a Bézier curve with one long handle
    ],
)
def test_each_way_to_interpolate(flags, data, time, expected):
    model, node, _ = square()
    model.animate(model.take(), node, "Lcl Translation", "d|Z", [0, 2], [0, 8], flags, data)
    assert vertices_of(model, time)[0, 2] == pytest.approx(expected, abs=1e-4)


def test_takes_and_their_layers():
    model, node, _ = square()
    model.take("empty")
    stack = model.add("AnimationStack", name="walk", own={"LocalStart": 10 * TICKS, "LocalStop": 12 * TICKS})
    for own, values in (({}, [0, 4]), ({"Weight": 50.0}, [2, 2])):
        model.animate(model.add("AnimationLayer", own=own, to=stack), node, "Lcl Translation", "d|Z", [10, 14], values)
    assert rastile.load(model.save()).animations == [("walk", 2)]
    assert vertices_of(model, 1)[0, 2] == 2


def test_a_camera_looks_along_its_x():
    model, _, _ = square()
    node = model.node({"Lcl Translation": (0.5, 0, 5), "Lcl Rotation": (0, 90, 0)}, name="front")
    lens = {"ApertureMode": 3, "FocalLength": 25.4, "FilmWidth": 1.0, "FilmHeight": 1.0}
    model.add("NodeAttribute", "Camera", own=lens, to=node)
    pixel = rastile.project((1.5, 1, 0), rastile.load(model.save()), camera="front", size=100)
    assert pixel == pytest.approx((69.5, 29.5))


def test_an_older_version_is_refused_by_name(run):
    model, _, _ = square()
    for content in (model.binary(6100), model.text(6100)):
        assert "m.fbx: this is FBX 6.1" in run("render", write("m.fbx", content), status=2).stderr


def test_a_damaged_file_gives_its_place():
    def fault(content):
        with pytest.raises(rastile.Error) as raised:
            rastile.load(write("m.fbx", content))
        return str(raised.value)

    model, node, _ = square()
    text, binary = model.text(), model.binary(packs=False)
    line = text[: text.index("PolygonVertexIndex")].count("\n") + 1
    assert f"m.fbx:{line}: PolygonVertexIndex: polygon 0 uses vertex 9, but there are 4" in fault(
        text.replace("2,-4", "9,-4")
    )
    assert f"m.fbx:{line}: PolygonVertexIndex: 'x' is not a number" in fault(text.replace("2,-4", "x,-4"))
    assert "cut short" in fault(text[:-10]) and "cut short" in fault(text[: text.index("Connections")])
    assert all(fault(binary[:length]).startswith("m.fbx: ") for length in range(20, len(binary) - 13, 7))
    start = binary.index(b"Vertices")
    for count, cause in ((10**6, "96 bytes cannot hold"), (2**32 - 1, "past the limit")):
        said = fault(binary[: start + 9] + struct.pack("<I", count) + binary[start + 13 :])
        assert f"byte {start - 13}: Vertices" in said and cause in said
    assert "nested past the limit" in fault("; FBX\n" + "A: {" * 200)
    model.connections[0] = element("C", "OO", node, model.node(to=node))
    assert "cycle" in fault(model.binary())


def test_an_animation_alone_is_said_to_be_one():
    model = Fbx()
    model.animate(model.take(), model.node(), "Lcl Rotation", "d|X", [0, 1], [0, 90])
    with pytest.raises(rastile.Error, match="only an animation"):
        rastile.load(model.save())


def test_a_batch_knows_its_textures_and_moves_no_older_name(run):
    def statuses():
        run("batch", "in", "--out-dir", "out", "--size=16", "--skip-unchanged")
        return {
            line["output"]: line["status"]
            for line in map(json.loads, Path("out/manifest.jsonl").read_text().splitlines())
        }

    model = Fbx()
    node = model.node()
    model.mesh(node, layer("UV", "UV", doubles(SQUARE[:, :2])))
    model.texture(model.material(node), "DiffuseColor", "t.png")
    write("in/a.fbx", model.binary()), write("in/t.png", plain(RED)), write("in/a.obj", "v 0 0 0\n")
    assert statuses() == {"out/a.png": "ok", "out/a.fbx.png": "ok"}
    write("in/t.png", plain(WHITE))
    assert statuses() == {"out/a.png": "skipped", "out/a.fbx.png": "ok"} and centre("in/a.fbx") == WHITE


@pytest.mark.parametrize("name", ["Image.png", ""])
def test_embedded_pictures_with_one_name_stay_apart(name):
    model = Fbx()
    for x, color in ((-1, RED), (1, BLUE)):
        node = model.node({"Lcl Translation": (x, 0, 0)})
        model.mesh(node, layer("UV", "UV", doubles([0, 0]), "AllSame"))
        model.texture(model.material(node), "DiffuseColor", name, plain(color))
    assert halves(model) == [RED, BLUE]


def test_a_short_layer_and_a_vertex_that_is_no_number_get_warnings():
    for layers, first, words in (
        ([layer("Normal", "Normals", doubles([0, 0, 1]))], 0, "no value"),
        ([], np.nan, "finite"),
    ):
        model = Fbx()
        model.mesh(model.node(), *layers, points=[(first, 0, 0), *SQUARE], polygons=[(0, 1, 2), (2, 3, 4)])
        with pytest.warns(UserWarning, match=words):
            rastile.load(model.binary())
