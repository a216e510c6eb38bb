import copy
import multiprocessing
import pickle
import shutil
import signal
import subprocess
import sys
import threading
import time
from types import SimpleNamespace

import numpy as np
import pytest
from builders import FACES, FRONT, SQUARE, centre, front, plain, write
from PIL import Image

import rastile


def shifted(x, z=0):
    return np.array([[1, 0, 0, x], [0, 1, 0, 0], [0, 0, 1, z], [0, 0, 0, 1.0]])


def ids(scene):
    return front(scene, object_ids=True, color=False, quiet=True).object_ids[8, ::4].tolist()


def test_nodes_move_hide_change_and_go():
    scene, square = rastile.Scene(), rastile.Mesh(SQUARE, FACES)
    first, second = scene.add(square, shifted(-1), id=5), scene.add(square, shifted(1), color="#cc2222")
    assert ids(scene) == [5, 5, 1, 1] and centre(scene) == (0xCC, 0x22, 0x22, 255)
    first.pose, second.id = shifted(-0.5, 1), 9
    assert ids(scene) == [5, 5, 5, 9] and np.array_equal(first.pose, shifted(-0.5, 1))
    first.visible = False
    second.set_material(color=(0, 1, 0))
    assert ids(scene) == [-1, -1, 9, 9] and centre(scene) == (0, 255, 0, 255)
    scene.remove(second)
    assert scene.nodes == [first] and scene.bounds is None
    with pytest.raises(rastile.Error, match="removed"):
        second.visible = True


def test_colours_by_vertex_face_or_for_all_and_textures():
    assert centre(rastile.Mesh(SQUARE, FACES, colors=(0, 255, 0, 102))) == (0, 255, 0, 102)
    assert centre(rastile.Mesh(SQUARE, FACES, colors=[(1, 0, 0, 0.4)] * 4)) == (255, 0, 0, 102)
    by_face = front(rastile.Mesh(SQUARE, FACES, colors=[(1, 0, 0), (0, 0, 1)])).rgb
    assert (*by_face[14, 14], *by_face[1, 1]) == (255, 0, 0, 0, 0, 255)
    uvs = [[(0.25, 0.5)] * 3, [(0.75, 0.5)] * 3]
    by_corner = front(rastile.Mesh(SQUARE, FACES, uvs=uvs, texture=np.uint8([[(255, 0, 0), (0, 0, 255)]]))).rgb
    assert np.array_equal(by_corner, by_face)
    for texture in (write("t.png", plain((9, 8, 7))), Image.open("t.png")):
        assert centre(rastile.Mesh(SQUARE, FACES, uvs=SQUARE[:, :2], texture=texture)) == (9, 8, 7, 255)


def test_lines_points_and_objects_like_trimeshs():
    assert front(rastile.Mesh([(0, 0, 0)]), depth=True).mask.sum() == 4
    assert front(rastile.Mesh([(-1, 0, 0), (1, 0, 0)], lines=[(0, 1)]), depth=True).mask.sum() == 32
    visual = SimpleNamespace(kind="vertex", vertex_colors=np.uint8([(0, 0, 255, 255)] * 4))
    scene = rastile.Scene()
    scene.add(SimpleNamespace(vertices=SQUARE, faces=FACES, visual=visual))
    assert centre(scene) == (0, 0, 255, 255)


def test_a_loaded_mesh_gives_the_triangles_that_the_ids_name(assets):
    scene = rastile.load(assets / "knot.obj")
    frame = rastile.render(scene, size=64, depth=True, triangle_ids=True)
    corners = scene.vertices[scene.faces[frame.triangle_ids[frame.mask]]]
    points = frame.points()[frame.mask]
    assert (points > corners.min(1) - 1e-3).all() and (points < corners.max(1) + 1e-3).all() and len(points) > 500
    assert np.array_equal(scene.meshes[0].faces, scene.faces)


def built_scene(assets):
    shutil.copytree(assets, "own")
    scene = rastile.load("own/gyroscope.glb")
    scene.remove(scene.add(rastile.Mesh(SQUARE)))
    scene.add("own/vase.obj", shifted(2), roughness=0.1).set_material(color="#80ff80")
    scene.add(rastile.load("own/orange.obj").meshes[0], shifted(-2))
    scene.add(rastile.Mesh(SQUARE, FACES, colors=[(1, 0, 0), (0, 1, 0)]), shifted(0, -1)).visible = True
    scene.add_light("point", position=(0, 3, 3), intensity=9).pose = shifted(1)
    scene.pose("spin", 0.6)
    shutil.rmtree("own")
    return scene


def draw(scene):
    return rastile.render(scene, size=64, depth=True, object_ids=True)


@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_scenes_and_frames_travel_to_workers_without_their_files(assets, start):
    scene = built_scene(assets)
    here = draw(scene)
    with multiprocessing.get_context(start).Pool(1) as pool:
        there = pool.apply(draw, [scene])
    assert rastile.compare(here, there) and np.array_equal(here.object_ids, there.object_ids)
    assert np.array_equal(here.points(), there.points(), equal_nan=True)


def test_a_copy_is_independent():
    scene = rastile.Scene()
    node = scene.add(rastile.Mesh(SQUARE, FACES))
    copies = [copy.copy(scene), copy.deepcopy(scene), pickle.loads(pickle.dumps(scene))]
    node.visible = False
    assert [ids(each)[0] for each in (scene, *copies)] == [-1, 0, 0, 0]


def test_changing_a_scene_while_it_is_drawn_gives_whole_frames():
    scene, square, done = rastile.Scene(), rastile.Mesh(SQUARE, FACES), threading.Event()
    node = scene.add(square, id=1)

    def change():
        while not done.is_set():
            extra = scene.add(square, shifted(0, -1))
            node.id = 3 - node.id
            scene.remove(extra)

    changer = threading.Thread(target=change)
    changer.start()
    try:
        seen = {tuple(ids(scene)) for _ in range(100)}
    finally:
        done.set()
        changer.join()
    assert seen <= {(1,) * 4, (2,) * 4}


@pytest.mark.parametrize("size", [48, 600])
def test_render_many_gives_the_bytes_of_single_renders(assets, size):
    scene = rastile.load(assets / "gyroscope.glb")
    poses = [((0.1 * i, 0.3 * i, 0), (0, -1, 4)) for i in range(5)]
    shared = dict(size=size, intrinsics=(size, size, size / 2, size / 2), depth=True)
    frames = rastile.render_many(scene, extrinsics=poses, time=np.arange(5) / 3, **shared)
    singles = [rastile.render(scene, extrinsics=pose, time=i / 3, **shared) for i, pose in enumerate(poses)]
    assert np.array_equal(frames.color, [frame.color for frame in singles]) and frames.mask.any((1, 2)).all()
    assert np.array_equal(frames.depth, [frame.depth for frame in singles]) and len(frames) == 5


def test_ctrl_c_cancels_a_frame(assets):
    """Each pose needs new shadows, so the whole call would take many minutes."""
    script = "import rastile, sys; print(flush=True); times = [i / 2000 for i in range(8000)]; "
    script += "rastile.render_many(sys.argv[1], size=8, shadows=True, time=times)"
    with subprocess.Popen(
        [sys.executable, "-c", script, assets / "gyroscope.glb"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as child:
        try:
            child.stdout.readline()
            time.sleep(1)
            child.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in child.communicate(timeout=60)[1]
        finally:
            child.kill()


def test_bad_arguments_raise_rastiles_error():
    square, pose = rastile.Mesh(SQUARE, FACES), shifted(1, 4)
    for call, cause in [
        (lambda: rastile.render(square, intrinsics=np.array([[9, 0, 4], [0, 9, 4], [0, 0, 1]]).T), "transpose"),
        (lambda: rastile.render(square, extrinsics=pose.T), "transpose"),
        (lambda: rastile.render(square, extrinsics=pose[:3].T), "transpose"),
        (lambda: rastile.render_many(square, extrinsics=[pose.T] * 2), "transpose"),
        (lambda: rastile.Scene().add(square, pose.T), "transpose"),
        (lambda: rastile.Scene().add(square, roughnes=1), "roughness"),
        (lambda: rastile.Mesh([(0, 0), (1, 1, 1)]), "vertices"),
        (lambda: rastile.from_arrays(SQUARE, FACES + 0.5), "integer"),
        (lambda: rastile.Mesh(SQUARE, FACES, colors=np.ones((5, 3))), "colors"),
        (lambda: rastile.render(rastile.from_arrays(SQUARE + 9, FACES), **FRONT, strict=True), "nothing was drawn"),
    ]:
        with pytest.raises(rastile.Error, match=cause):
            call()
    assert "axes are 0.5 long" in rastile.render(square, size=8, extrinsics=np.c_[2 * np.eye(3), (0, 0, 9)]).notes[0]


def test_help_lists_the_settings():
    assert "shadows=True|False" in rastile.render.__doc__ and "tolerance=LEVELS" in rastile.compare.__doc__
