"""Many poses, parents, visibility and deformed meshes."""

import copy
import json
import pickle
import subprocess
import sys

import cv2
import numpy as np
import pytest
from builders import FACES, FRONT, SQUARE, SQUARE_OBJ, centre, front, level, sphere, write

import rastile

VIEW = {name: FRONT[name] for name in ("size", "eye", "target", "ortho")}
DATA = dict(size=64, eye=(1, 2, 6), target=(0, 0, 0), depth=True, object_ids=True, triangle_ids=True, normals=True)


def at(x=0, y=0, z=0, scale=1):
    return np.array([[scale, 0, 0, x], [0, scale, 0, y], [0, 0, scale, z], [0, 0, 0, 1]], float)


def random_poses(seed, count):
    random = np.random.default_rng(seed)
    poses = np.stack([at(*random.uniform(-1, 1, 3)) for _ in range(count)])
    poses[:, :3, :3] = [cv2.Rodrigues(random.normal(size=3))[0] for _ in range(count)]
    return poses


def assert_same(frame, expected, names=("color", "depth", "object_ids", "triangle_ids", "normals")):
    for name in names:
        assert np.array_equal(getattr(frame, name), getattr(expected, name)), name


@pytest.mark.parametrize(
    "more", [{}, {"shadows": True}, {"eye": None, "target": None}, {"quick_shadows": True, "environment": "studio"}]
)
def test_poses_give_the_bytes_of_a_loop_and_leave_the_scene(assets, more):
    scene = rastile.Scene()
    base = scene.add(assets / "cube.obj")
    arm = scene.add(assets / "knot.obj", at(1), parent=base)
    scene.add(assets / "gyroscope.glb", at(0, 1), parent=arm)
    lamp = scene.add_light("point", position=(0, 4, 3), intensity=9, parent=base)
    poses = {base: random_poses(1, 3), arm: random_poses(2, 3)[:, :3], lamp: at(0, 1)}
    before = rastile.render(scene, **DATA)
    frames = rastile.render_many(scene, poses=poses, fov=[40, 45, 50], **{**DATA, **more})
    assert_same(rastile.render(scene, **DATA), before)
    for index, frame in enumerate(frames):
        base.pose, arm.pose, lamp.pose = poses[base][index], poses[arm][index], poses[lamp]
        assert_same(frame, rastile.render(scene, fov=40 + 5 * index, **{**DATA, **more}))


def test_a_child_moves_with_its_parents_and_goes_with_them():
    scene, square = rastile.Scene(), rastile.Mesh(SQUARE, FACES)
    other = scene.add(square, visible=False)
    joint = scene.add(rastile.Scene(), at(10, scale=2))
    hand = scene.add(square, at(0, 1), parent=scene.add(rastile.Scene(), at(1), parent=joint))
    assert np.mean(scene.bounds, 0).tolist() == [12, 2, 0] and hand.parent.parent == joint and joint.parent is None
    for each in (scene, copy.copy(scene), pickle.loads(pickle.dumps(scene))):
        each.nodes[1].pose = at(0, 0, 3)
        assert np.mean(each.bounds, 0).tolist() == [1, 1, 3]
    scene.remove(joint)
    assert scene.nodes == [other]
    for parent, cause in [(hand, "removed"), (rastile.Scene().add(square), "another scene")]:
        with pytest.raises(rastile.Error, match=cause):
            scene.add(square, parent=parent)
    assert scene.nodes == [other]


def test_wrong_poses_are_refused():
    scene = rastile.from_arrays(SQUARE, FACES)
    node, good = scene.nodes[0], random_poses(1, 3)
    for poses, more, cause in [
        (good[:, :3, :3], {}, r"shape \(N, 4, 4\)"),
        (good * np.reshape([1, np.nan, 1], (3, 1, 1)), {}, "NaN .* frame 1"),
        (good.transpose(0, 2, 1), {}, "transpose"),
        (good, {"fov": [1, 2]}, "fov has 2 values and poses has 3"),
        (good[:0], {}, "poses has 0"),
    ]:
        with pytest.raises(rastile.Error, match=cause):
            rastile.render_many(scene, poses={node: poses}, **more)
    with pytest.raises(rastile.Error, match="another scene"):
        rastile.render_many(copy.copy(scene), poses={node: good})
    assert np.array_equal(node.pose, np.eye(4))


def test_visibility_of_squares_by_counting():
    scene, square = rastile.Scene(), rastile.Mesh(SQUARE, FACES)
    for number, pose in {
        5: at(scale=0.5),
        7: at(0.5, 0.5, 1, 0.5),
        8: at(0, 0, -1, 0.25),
        9: at(9),
        3: at(-1, -1, 0, 0.25),
    }.items():
        scene.add(square, pose, id=number)
    scene.add(square, at(z=2), visible=False)
    seen = rastile.visibility(scene, **VIEW)
    assert {
        number: (each.visible.sum(), each.amodal.sum(), each.fraction, each.box) for number, each in seen.items()
    } == {
        3: (4, 4, 1, (0, 14, 2, 2)),
        5: (48, 64, 0.75, (4, 4, 8, 8)),
        7: (64, 64, 1, (8, 0, 8, 8)),
        8: (0, 16, 0, (-1, -1, -1, -1)),
        9: (0, 0, 0, (-1, -1, -1, -1)),
    }
    assert seen[5].amodal.dtype == bool and seen[9].visible.shape == (16, 16) and seen[5].amodal[4:12, 4:12].all()


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"eye": (0.3, 0.2, 0.5)},
        {"viewport": (-20, 7, 150, 90)},
        {"intrinsics": (90, 90, 40, 30), "distortion": (-0.2, 0, 0, 0)},
    ],
)
def test_amodal_masks_are_those_of_each_object_alone(assets, more):
    scene, knot = rastile.Scene(), rastile.load(assets / "knot.obj")
    nodes = [scene.add(knot, pose @ at(scale=0.5)) for pose in random_poses(3, 5)]
    nodes.append(scene.add(rastile.Mesh(SQUARE)))
    view = {**dict(size=(90, 70), eye=(1, 1, 4), target=(0, 0, 0), near=0.01, far=50, point_size=9), **more}
    seen, ids = rastile.visibility(scene, **view), rastile.render(scene, object_ids=True, **view).object_ids
    for node in nodes:
        for each in nodes:
            each.visible = each == node
        assert np.array_equal(seen[node.id].amodal, rastile.render(scene, depth=True, quiet=True, **view).mask)
        assert np.array_equal(seen[node.id].visible, ids == node.id)


def test_visibility_of_the_objects_within_one_file():
    write("m.obj", SQUARE_OBJ + "v 0 -1 1\nv 1 -1 1\nv 1 1 1\nv 0 1 1\no back\nf 1 2 3 4\no front\nf 5 6 7 8\n")
    assert [(each.fraction, each.amodal.sum()) for each in rastile.visibility("m.obj", **VIEW).values()] == [
        (0.5, 256),
        (1, 128),
    ]


def bent(vertices):
    return vertices * (1.3, 0.8, 1) + 0.2 * np.sin(2 * vertices[:, [1, 2, 0]])


@pytest.mark.parametrize("offset", [0, 1e6])
@pytest.mark.parametrize("start", ["sphere", "zeros", "nan", "flat"])
@pytest.mark.parametrize("keys", ["plain", "colors", "face_colors"])
def test_a_deformed_mesh_equals_one_built_anew(keys, start, offset):
    vertices, faces = sphere(20)
    vertices = vertices.round(9) + 0.0
    colors = np.random.default_rng(1).random((len(faces if keys == "face_colors" else vertices), 3))
    more = {} if keys == "plain" else {keys: colors}
    rest = {
        "sphere": vertices,
        "zeros": 0 * vertices,
        "nan": np.where(vertices > 0.9, np.nan, vertices),
        "flat": vertices * (1, 1, 0),
    }[start]
    scene, moved = rastile.Scene(), bent(vertices) + offset
    node = scene.add(rastile.Mesh(rest, faces, **more))
    view = dict(DATA, eye=np.add(DATA["eye"], offset), target=[offset] * 3, fov=30)
    node.vertices = 2 * vertices
    rastile.render(scene, **DATA)
    node.vertices = moved
    expected = rastile.render(rastile.Mesh(moved, faces, **more), **view)
    for each in (scene, pickle.loads(pickle.dumps(scene))):
        frame = rastile.render(each, **view)
        assert_same(frame, expected, ("depth", "object_ids", "triangle_ids"))
        assert np.array_equal(each.nodes[0].vertices, moved)
        if start in ("sphere", "zeros"):
            assert np.abs(frame.normals - expected.normals).max() < 2e-3
            assert rastile.compare(expected.color, frame.color, tolerance=1)


def test_a_loaded_mesh_keeps_its_creases_and_material_and_other_nodes_their_shape(assets):
    scene, cube = rastile.Scene(), rastile.load(assets / "cube.obj")
    node, other = scene.add(cube, color="#ff0000"), scene.add(cube, at(9))
    turn = cv2.Rodrigues(np.array([0, 0.5, 0]))[0]
    node.vertices = node.vertices @ turn.T
    assert np.array_equal(other.vertices, cube.vertices)
    for each in (scene, pickle.loads(pickle.dumps(scene))):
        assert front(each, normals=True).normals[8, 9] == pytest.approx(turn[:, 2], abs=1e-3)
        assert centre(each) == (255, 0, 0, 255)


def test_wrong_vertices_are_refused_and_change_nothing(assets):
    scene = rastile.from_arrays(SQUARE, FACES)
    for vertices, cause in [
        (SQUARE[:3], "has 4 vertices, but 3"),
        (SQUARE.T, r"shape \(N, 3\)"),
        (SQUARE * [[1], [1], [np.nan], [1]], "vertex 2 is not finite"),
        (SQUARE.astype(float) * 1e60, "vertex 0"),
    ]:
        with pytest.raises(rastile.Error, match=cause):
            scene.nodes[0].vertices = vertices
    assert np.array_equal(scene.vertices, SQUARE)
    with pytest.raises(rastile.Error, match="one mesh"):
        scene.add(assets / "still-life.scene.json").vertices


def test_quick_shadows_hide_the_main_light_and_nothing_else():
    scene = rastile.Scene()
    scene.add(rastile.Mesh(SQUARE[:, [1, 2, 0]] * 9, FACES, color="#808080", reflection=0))
    roof = scene.add(rastile.Mesh(SQUARE[:, [1, 2, 0]] * 3, FACES), at(y=1))
    view = dict(size=9, eye=(0, 0.9, 0), target=(0, 0, 0), environment="white", tone_map="none")
    # A white sky's main light is a cap overhead, whose rim has the cosine 0.8. 15% of it is taken to bounce back.
    assert rastile.render(scene, quick_shadows=True, **view).rgb[4, 4, 0] == pytest.approx(
        level(0.2158 * (1 - 0.85 * 0.4)), abs=5
    )
    roof.visible = False
    assert rastile.render(scene, quick_shadows=True, **view).rgb[4, 4, 0] == 128


def read_ply(path):
    """Positions, normals and faces."""
    header, body = (part.splitlines() for part in path.read_text().split("end_header\n"))
    count = int(header[2].split()[2])
    return *np.hsplit(np.loadtxt(body[:count]), 2), np.loadtxt(body[count:], int)[:, 1:]


def cast_rays(path, truth, rays):
    """The depth at which each ray first meets a PLY model, by Möller and Trumbore's test."""
    positions, _, faces = read_ply(path)
    vertices = positions @ np.reshape(truth["cam_R_m2c"], (3, 3)).T + truth["cam_t_m2c"]
    a, b, c = vertices[faces].transpose(1, 0, 2)
    with np.errstate(all="ignore"):
        along = rays @ np.cross(b - a, c - a).T
        u, v = rays @ np.cross(c - a, a).T / along, rays @ np.cross(a, b - a).T / along
        depth = (a * np.cross(b - a, c - a)).sum(1) / along
        return np.where((u >= 0) & (v >= 0) & (u + v <= 1), depth, np.inf).min(1)


def test_the_example_writes_a_bop_scene_that_agrees_with_rays(assets, tmp_path):
    subprocess.run([sys.executable, assets.parent / "examples/pose_dataset.py", "out", "6"], check=True)
    folder, hidden = tmp_path / "out/train/000000", 0
    cameras, truths, infos = (json.loads((folder / f"scene_{n}.json").read_text()) for n in ("camera", "gt", "gt_info"))

    def read(name):
        return cv2.imread(str(folder / name), cv2.IMREAD_UNCHANGED)

    for key, camera in cameras.items():
        name = f"{int(key):06}"
        masks, visibles = ([read(f"{kind}/{name}_{n:06}.png") > 0 for n in range(3)] for kind in ("mask", "mask_visib"))
        near = np.argwhere(cv2.dilate(np.any(masks, 0).astype(np.uint8), np.ones((9, 9), np.uint8)))
        y, x = near[:: len(near) // 300].T
        rays = np.c_[x, y, np.ones(len(x))] @ np.linalg.inv(np.reshape(camera["cam_K"], (3, 3))).T
        depths = np.array(
            [cast_rays(tmp_path / f"out/models/obj_{each['obj_id']:06}.ply", each, rays) for each in truths[key]]
        )
        stored = read(f"depth/{name}.png")[y, x] * camera["depth_scale"]
        assert (np.abs(stored - np.nan_to_num(depths.min(0), posinf=0)) < 0.2).mean() > 0.99
        assert read(f"rgb/{name}.png").shape[:2] == (480, 640)
        for own, mask, visible, info in zip(depths, masks, visibles, infos[key]):
            assert (mask[y, x] == np.isfinite(own)).mean() > 0.99
            assert (visible[y, x] == (np.isfinite(own) & (own == depths.min(0)))).mean() > 0.99
            assert (
                info["px_count_all"] >= info["px_count_valid"] == mask.sum() and info["px_count_visib"] == visible.sum()
            )
            rows, columns = visible.nonzero()
            box = [columns.min(), rows.min(), np.ptp(columns), np.ptp(rows)] if visible.any() else [-1] * 4
            assert info["bbox_visib"] == box
            if info["visib_fract"] == 1:
                assert info["bbox_obj"] == box
            hidden += info["visib_fract"] < 0.99
    assert hidden > 0

    lens = json.loads((tmp_path / "out/camera.json").read_text())
    assert [lens[key] for key in ("fx", "cx", "fy", "cy")] == [camera["cam_K"][i] for i in (0, 2, 4, 5)]
    models = json.loads((tmp_path / "out/models/models_info.json").read_text())
    for number, info in models.items():
        positions, normals, _ = read_ply(tmp_path / f"out/models/obj_{int(number):06}.ply")
        assert positions.min(0) == pytest.approx(-positions.max(0)) == [info[f"min_{axis}"] for axis in "xyz"]
        assert np.linalg.norm(normals, axis=1) == pytest.approx(1)
    assert models["3"]["diameter"] == pytest.approx(3**0.5 * models["3"]["size_x"])  # the cube


@pytest.mark.parametrize("shift", [-1e-4, 0, 0.5])
def test_a_decal_in_a_loaded_mesh_follows_its_vertices(shift):
    def model(z):
        write("decal.mtl", "newmtl a\nKd 1 0 0\nnewmtl b\nKd 0 1 0\n")
        corners = [(-2, -2, 0), (2, -2, 0), (0, 2, 0), (-1, -1, z), (1, -1, z), (0, 1, z)]
        lines = "".join(f"v {x} {y} {z}\n" for x, y, z in corners)
        return rastile.load(write("decal.obj", f"mtllib decal.mtl\n{lines}usemtl a\nf 1 2 3\nusemtl b\nf 4 5 6\n"))

    scene, expected = model(0), model(shift)
    scene.nodes[0].vertices = expected.nodes[0].vertices
    frame = rastile.render(scene, **DATA)
    assert_same(frame, rastile.render(expected, **DATA), ("depth", "triangle_ids"))
    assert (frame.triangle_ids == 1).any() == (shift >= 0)


def test_slips_get_messages_in_their_own_words():
    scene = rastile.Scene()
    node = scene.add(rastile.Mesh(SQUARE, FACES, face_colors=[(1, 0, 0), (0, 1, 0)]))
    with pytest.raises(rastile.Error, match="vertex 1 is not finite"):
        node.vertices = np.array(SQUARE, float) + [[0], [1e60], [0], [0]]
    with pytest.raises(rastile.Error, match="pose has a NaN"):
        node.pose = at(np.nan) @ at(np.nan)
    with pytest.raises(rastile.Error, match="one view"):
        rastile.visibility(scene, views="front,top")
    with pytest.raises(rastile.Error, match="render_many"):
        rastile.render(scene, poses={node: at()})
