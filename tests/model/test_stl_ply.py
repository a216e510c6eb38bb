import numpy as np
import pytest
from builders import FACES, SQUARE, centre, front, plain, sphere, stl, write

import rastile


def ply(kind, header, *records):
    """Each record is a list of (type, values)."""
    order = ">" if kind == "binary_big_endian" else "<"
    if kind == "ascii":
        body = "".join(" ".join(str(x) for _, values in record for x in values) + "\n" for record in records).encode()
    else:
        body = b"".join(np.array(values, order + dtype).tobytes() for record in records for dtype, values in record)
    return write("m.ply", f"ply\nformat {kind} 1.0\n{header}end_header\n".encode() + body)


def properties(kind, names):
    return "".join(f"property {kind} {name}\n" for name in names.split())


def test_binary_stl_may_start_with_solid_and_has_two_colour_conventions():
    assert centre(write("m.stl", stl(SQUARE[FACES], b"solid part"))) == (204, 204, 204, 255)
    assert centre(write("m.stl", stl(SQUARE[FACES], spare=0x8000 | 31))) == (0, 0, 255, 255)
    assert centre(write("m.stl", stl(SQUARE[FACES], b"COLOR=\0\xff\0\xff", 31))) == (255, 0, 0, 255)
    assert centre(write("m.stl", stl(SQUARE[FACES], b"COLOR=\0\xff\0\xff", 0x8000))) == (0, 255, 0, 255)
    with pytest.raises(rastile.Error, match="m.stl: byte 80.*2 triangles"):
        rastile.load(write("m.stl", stl(SQUARE[FACES])[:-30]))


def test_ascii_solids_are_numbered_and_their_normals_ignored():
    def solid(corners):
        vertices = "".join(f"vertex {x} {y} {z}\n" for x, y, z in corners)
        return f"solid a\nfacet normal 1 0 0\nouter loop\n{vertices}endloop\nendfacet\nendsolid\n"

    text = solid(SQUARE[FACES[0]]) + "solid empty\nendsolid\n" + solid(SQUARE[FACES[1]])
    frame = front(write("m.stl", text), object_ids=True, normals=True)
    assert (frame.object_ids[14, 14], frame.object_ids[1, 1], *frame.normals[14, 14]) == (0, 2, 0, 0, 1)
    with pytest.raises(rastile.Error, match="m.stl:4"):
        rastile.load(write("m.stl", text.replace("-1.0", "x", 1)))


def test_stl_curves_are_smooth_and_edges_crisp():
    points, faces = sphere(24)
    frame = front(write("m.stl", stl(points[faces])), size=64, depth=True, normals=True)
    assert np.abs(frame.normals - frame.points())[frame.mask].mean() < 0.015
    roof = np.array([(-1, -1, 0), (0, -1, 0.5), (0, 1, 0.5), (-1, 1, 0)])[FACES]
    normals = front(write("m.stl", stl([*roof, *(roof[:, ::-1] * (-1, 1, 1))])), normals=True).normals
    assert normals[8, 7:9, 0] == pytest.approx((-0.447, 0.447), abs=0.01)


def test_a_lone_stl_stands_up_unless_a_pose_is_given():
    write("m.stl", stl(SQUARE[FACES]))
    assert rastile.render("m.stl", size=16, normals=True).normals[8, 8].tolist() == [0, 1, 0]
    assert front("m.stl", normals=True).normals[8, 8].tolist() == [0, 0, 1]


@pytest.mark.parametrize("kind", ["ascii", "binary_little_endian", "binary_big_endian"])
def test_ply_polygons_colours_and_unknown_data(kind):
    header = "element other 1\nproperty list int16 float64 things\nelement vertex 4\n" + properties("double", "x y z")
    header += "property ushort quality\nelement face 1\nproperty list uint8 uint vertex_index\n" + properties(
        "uchar", "red green blue"
    )
    vertices = [[("f8", point), ("u2", [7])] for point in SQUARE]
    ply(kind, header, [("i2", [2]), ("f8", [1, 2])], *vertices, [("u1", [4]), ("u4", range(4)), ("u1", [10, 200, 30])])
    assert np.abs(front("m.ply").color.astype(int) - (10, 200, 30, 255)).max() <= 1
    ply(kind, header, [("i2", [0])], *vertices, [("u1", [3]), ("u4", [0, 1, 4]), ("u1", [0, 0, 0])])
    with pytest.raises(rastile.Error, match="m.ply.*index 4"):
        rastile.load("m.ply")


def test_ply_strips_and_textures():
    write("t.png", plain((0, 200, 0)))
    header = "comment TextureFile t.png\nelement vertex 4\n" + properties("float", "x y z s t")
    header += "element tristrips 1\nproperty list int int vertex_indices\n"
    ply("ascii", header, *([("f4", [*point, 0, 0])] for point in SQUARE), [("i4", [5, 0, 1, 3, 2, -1])])
    assert (front("m.ply", cull="back").color == (0, 200, 0, 255)).all()


def test_values_that_an_ascii_header_does_not_declare_are_skipped():
    header = (
        "element vertex 4\n" + properties("float", "x y z") + "element face 2\nproperty list uchar int vertex_indices\n"
    )
    ply("ascii", header, *([("f4", point)] for point in SQUARE), *([("u1", [3, *face, 9, 1])] for face in FACES))
    assert rastile.load("m.ply").faces.tolist() == FACES.tolist()


def test_points_have_a_size_and_are_lit_by_their_normals():
    ply("ascii", "element vertex 1\n" + properties("float", "x y z nx ny nz"), [("f4", [0, 0, 0, 0.8, 0, 0.6])])
    assert [front("m.ply", point_size=size, depth=True).mask.sum() for size in (2, 6)] == [4, 36]
    facing, away = (centre("m.ply", shader="phong", light=(x, 0, 0.6), ambient=0)[0] for x in (0.8, -0.8))
    assert (facing, away) == (204, 0)


@pytest.mark.parametrize(
    "name, content, words",
    [("a.dae", "<?xml?><COLLADA>", "COLLADA.*assimp"), ("a.blend", b"BLENDER-v300\0\0", "Blender.*export")],
)
def test_other_formats_are_named_with_a_way_to_convert(name, content, words):
    with pytest.raises(rastile.Error, match=words):
        rastile.load(write(name, content))


@pytest.mark.parametrize("ending", ["\n", " "])
@pytest.mark.parametrize("name", ["", "a solid part", "folder/" * 50])
def test_ascii_solids_may_share_a_line_and_have_any_name(name, ending):
    def solid(*facets):
        lines = [f"solid {name}"]
        for corners in facets:
            vertices = [f"vertex {x} {y} {z}" for x, y, z in corners]
            lines += ["facet normal 0 0 1", "outer loop", *vertices, "endloop", "endfacet"]
        return ending.join([*lines, f"endsolid {name}", ""])

    ids = front(write("m.stl", solid(SQUARE[FACES[0]]) + solid() + solid(SQUARE[FACES[1]])), object_ids=True).object_ids
    assert (ids[14, 14], ids[1, 1]) == (0, 2)


def test_colours_of_type_char_have_no_sign():
    header = "element vertex 1\n" + properties("float", "x y z") + properties("char", "red green blue")
    model = ply("binary_little_endian", header, [("f4", (0, 0, 0)), ("u1", (200, 40, 128))])
    assert centre(model, point_size=4) == pytest.approx((200, 40, 128, 255), abs=1)


def cloud(points, alphas=255):
    records = np.zeros(len(points), [("position", "<f8", 3), ("color", "u1", 3), ("alpha", "u1")])
    records["position"], records["color"], records["alpha"] = points, 255, alphas
    header = f"element vertex {len(points)}\n" + properties("double", "x y z")
    header += properties("uchar", "red green blue alpha")
    return write("m.ply", f"ply\nformat binary_little_endian 1.0\n{header}end_header\n".encode() + records.tobytes())


# A cloud is read in slabs of 2 ** 17 points.
@pytest.mark.parametrize("count", [10, 2**17 - 2, 2**17, 2**18 + 5])
def test_a_far_cloud_keeps_its_precision_after_a_run_of_nan(count):
    corners = [(5e6 + 0.01, 0, 0), (5e6 + 0.11, 1, 1)]
    model = cloud(np.concatenate([np.full((count, 3), np.nan), corners]))
    assert np.array(rastile.load(model).bounds) == pytest.approx(np.array(corners), rel=0, abs=1e-6)


@pytest.mark.parametrize("count", [10, 2**17 - 1, 2**17])
def test_zero_alpha_hides_points_unless_the_whole_cloud_has_it(count):
    points = np.concatenate([[(0, 0, 0)], np.full((count - 1, 3), (9, 9, 0)), [(0.5, 0.5, 0)]])
    for last_alpha, first_shown in ((255, 0), (0, 255)):
        alpha = front(cloud(points, [0] * count + [last_alpha]), point_size=4).color[..., 3]
        assert (alpha[8, 8], alpha[4, 12]) == (first_shown, 255)


def triangles_in(name):
    return len(rastile.load(name, strict=True).faces)


@pytest.mark.parametrize("name", ["m.stl", "m"])
@pytest.mark.parametrize("header", [b"", b"solid part", b"\0" * 80])
def test_a_wrong_count_or_stray_bytes_lose_no_facet(header, name):
    whole = stl(np.concatenate([SQUARE[FACES]] * 6) / 2, header)
    for count in (0, 5, 12):
        assert triangles_in(write(name, whole[:80] + bytes([count]) + whole[81:])) == 12
    for tail in (b"\n", bytes(100), b"1234567890" * 6):
        assert triangles_in(write("m.stl", whole + tail)) == 12
    assert triangles_in(write("m.stl", whole[:80] + bytes([5]) + whole[81:334] + bytes(50) + whole[384:])) == 12
    with pytest.raises(rastile.Error, match="claims 13 triangles"):
        rastile.load(write(name, whole[:80] + bytes([13]) + whole[81:]))


def test_meshlabs_facet_colours():
    assert centre(write("m.stl", stl(SQUARE[FACES], b"COLOR=\x7f\x7f\x7f MATERIAL=", 0x8000 | 31))) == (255, 0, 0, 255)


@pytest.mark.parametrize("name", ["m.stl", "m.ply", "m.glb", "m.3mf", "m.off"])
@pytest.mark.parametrize("content", [b"damaged text\n", b"\1\2\3" * 20])
def test_a_message_does_not_name_the_wrong_format(name, content):
    with pytest.raises(rastile.Error) as caught:
        rastile.load(write(name, content))
    assert "an OBJ model" not in str(caught.value) and ("OBJ" not in str(caught.value) or name == "m.off")


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-be", "utf-32"])
def test_text_ply_in_wide_characters_with_a_texture_of_its_own_name(encoding):
    header = "comment TextureFile <this>_A.png\nelement vertex 4\n" + properties("float", "x y z s t")
    records = [[("f4", (*corner, 0, 0))] for corner in SQUARE] + [[("u1", (4, 0, 1, 2, 3))]]
    text = open(ply("ascii", header + "element face 1\nproperty list uchar int vertex_indices\n", *records)).read()
    write("m_A.png", plain((200, 40, 90)))
    assert centre(write("m.ply", text.encode(encoding)), strict=True) == (200, 40, 90, 255)


def listed_points(names, rows, kind="f4", more="", before=b""):
    listed = properties({"f4": "float", "u4": "uint"}[kind], names)
    header = f"ply\nformat binary_little_endian 1.0\n{more}element vertex {len(rows)}\n{listed}end_header\n"
    return write("m.ply", header.encode() + before + np.asarray(rows, "<" + kind).tobytes())


@pytest.mark.parametrize("count", [2, 140000])
@pytest.mark.parametrize("last, expected", [(200, 1), (1, 255), (2.5, 255)])
def test_the_range_of_float_colours_is_judged_for_the_whole_file(last, expected, count):
    rows = np.tile([0.0, 0, 0, 1, 1, 1], (count, 1))
    rows[-1] = (0.9, 0.9, 0, last, 0, 0)
    assert centre(listed_points("x y z red green blue", rows), point_size=4) == (expected, expected, expected, 255)


def test_splats_are_points_in_their_colours():
    rose, names = np.array([200, 40, 90]), "x y z nx ny nz f_dc_0 f_dc_1 f_dc_2 opacity"
    rows = [[0, 0, 0, 0, 0, 0, *(rose / 255 - 0.5) / 0.28209479, 2], [0, 0, 1, 0, 0, 0, 9, 9, 9, -8]]
    assert centre(listed_points(names, rows), point_size=4, shader="pbr") == (*rose, 255)
    notes = rastile.load("m.ply", strict=True).notes
    assert "splats" in notes[0] and "Y down" in notes[1] and len(rastile.load("m.ply", up_axis="-y").notes) == 1

    chunk = "element chunk 1\n" + properties("float", "min_x min_y min_z max_x max_y max_z")
    rows = [[2047 << 21, 0xC8285AFF], [1023 << 11 | 2047, 0xFF]]
    packed = listed_points(
        "packed_position packed_color", rows, "u4", chunk, np.array([-4, 0, 0, 0, 2, 3], "<f4").tobytes()
    )
    assert np.array(rastile.load(packed).bounds).tolist() == [[-4, 0, 0], [0, 2, 3]]
    assert centre(packed, point_size=4) == (*rose, 255)


def test_a_clouds_far_outliers_and_a_site_with_z_up_get_notes():
    points = np.random.default_rng(1).uniform(-1, 1, (5000, 3))
    assert rastile.load(listed_points("x y z", points)).notes == []
    assert "fill=0.85" in rastile.load(listed_points("x y z", [*points, (90, 0, 0)])).notes[0]
    assert "Z up" in rastile.load(listed_points("x y z", points * (50, 40, 5) + (0, 0, 300))).notes[0]


@pytest.mark.parametrize("axis", ["x", "y", "z", "-x", "-y", "-z"])
def test_any_axis_can_be_up_and_nothing_is_mirrored(axis):
    model = rastile.load(write("m.obj", "v 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 2 3\n"), up_axis=axis)
    turned = model.vertices
    assert turned["xyz".index(axis[-1])].tolist() == [0, -1 if "-" in axis else 1, 0] and np.linalg.det(turned) == 1


def test_a_texture_on_a_mesh_with_no_uvs_gets_a_note(caplog):
    model = write("m.stl", stl(SQUARE[FACES]))
    assert "no UVs" in rastile.load(model, texture=write("t.png", plain((1, 2, 3))), strict=True).notes[0]
    caplog.clear()
    rastile.Scene().add(model, texture=np.zeros((2, 2), np.uint16))
    assert "no UVs" in caplog.text
