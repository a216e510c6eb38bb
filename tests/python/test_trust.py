"""What a Python program could get wrong without being told."""

import os
import pickle
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from builders import FACES, QUAD, SQUARE, SQUARE_OBJ, Gltf, centre, front, plain, write

import rastile


@pytest.mark.parametrize("work", ["rastile.render(scene, size=64)", "rastile.load(sys.argv[1])"])
def test_the_interpreter_exits_while_a_daemon_thread_works(assets, work):
    program = f"""
import sys, threading, time, rastile
scene = rastile.load(sys.argv[1])
def loop():
    while True:
        {work}
class Slow:
    def __del__(self, sleep=time.sleep):
        sleep(0.2)
slow = Slow()
sys.modules["slow"] = Slow()
for _ in range(2):
    threading.Thread(target=loop, daemon=True).start()
time.sleep(0.1)
"""
    done = subprocess.run([sys.executable, "-c", program, assets / "knot.obj"], capture_output=True, timeout=60)
    assert (done.returncode, done.stderr) == (0, b"")


def test_tests_of_one_name_in_two_classes_have_two_golden_files():
    def run_tests(update=""):
        command = [sys.executable, "-m", "pytest", "-q", "-p", "rastile.pytest_plugin", "test_shop.py"]
        return subprocess.run(
            command, capture_output=True, text=True, env={**os.environ, "RASTILE_UPDATE_GOLDEN": update}
        )

    test = "class Test{}:\n    def test_{}(self, golden):\n        golden(np.full((4, 4, 3), {}, np.uint8))\n"
    tests = [("Chair", "front", 10), ("Table", "front", 200), ("Lamp", "side", 90)]
    write("test_shop.py", "import numpy as np\n" + "".join(test.format(*parts) for parts in tests))
    write("golden/test_shop.test_front.golden.png", plain((10, 10, 10)))
    write("golden/test_shop.test_side.golden.png", plain((90, 90, 90)))
    assert "1 failed, 2 passed" in run_tests().stdout
    run_tests(update="1")
    assert "3 passed" in run_tests().stdout
    assert sorted(path.name.removesuffix(".golden.png") for path in Path("golden").glob("*.golden.png")) == [
        "test_shop.TestChair.test_front",
        "test_shop.TestTable.test_front",
        "test_shop.test_front",
        "test_shop.test_side",
    ]


def test_a_golden_file_with_a_long_name_is_found():
    name = "test_" + "x" * 220
    test = f"class TestChair:\n    def {name}(self, golden):\n        golden(np.zeros((4, 4, 3), np.uint8))\n"
    write("test_shop.py", "import numpy as np\n" + test)
    write(f"golden/test_shop.{name}.golden.png", plain((0, 0, 0)))
    subprocess.run([sys.executable, "-m", "pytest", "-q", "-p", "rastile.pytest_plugin", "test_shop.py"], check=True)


def test_a_pickle_keeps_a_texture_with_an_absolute_name():
    texture = Path(write("far/away/t.png", plain((0, 200, 0)))).absolute()
    write("model/m.mtl", f"newmtl m\nmap_Kd {texture}\n")
    stored = pickle.dumps(rastile.load(write("model/m.obj", "mtllib m.mtl\nusemtl m\n" + SQUARE_OBJ + QUAD)))
    write(texture, plain((200, 0, 0)))
    assert centre(pickle.loads(stored)) == (0, 200, 0, 255)
    shutil.rmtree("far")
    shutil.rmtree("model")
    scene = pickle.loads(pickle.dumps(pickle.loads(stored)))
    assert centre(scene) == (0, 200, 0, 255) and scene.warnings == []


def test_a_model_in_a_linked_folder_loads_and_pickles():
    write("real/t.png", plain((0, 200, 0)))
    write("real/model/m.mtl", "newmtl m\nmap_Kd ../t.png\n")
    write("real/model/m.obj", "mtllib m.mtl\nusemtl m\n" + SQUARE_OBJ + QUAD)
    os.symlink("real/model", "link")
    stored = pickle.dumps(rastile.load("link/m.obj"))
    assert centre(pickle.loads(stored)) == (0, 200, 0, 255)
    shutil.rmtree("real")
    assert centre(pickle.loads(stored)) == (0, 200, 0, 255)


def sliding(*names):
    """In its nth animation, it slides n + 1 to the right."""
    model = Gltf()
    for place, name in enumerate(names):
        model.animate({"node": 0, "path": "translation"}, [0, 1], [(0, 0, 0), (place + 1, 0, 0)])
        model["animations"][-1]["name"] = name
    return rastile.load(model.save())


@pytest.mark.parametrize("animation, slid", [("walk", 0), (0, 0), ("spin", 1), (1, 1), (3, 3)])
def test_a_pose_stays_with_its_animation_when_a_node_goes(animation, slid):
    scene = rastile.Scene()
    first, _ = scene.add(sliding("walk")), scene.add(sliding("spin", "2", "spin"))
    scene.pose(animation, 1)
    whole = scene.vertices
    first.visible = False
    assert scene.vertices[:, 0].mean() == pickle.loads(pickle.dumps(scene)).vertices[:, 0].mean() == slid
    first.visible = True
    assert np.array_equal(scene.vertices, whole)
    scene.remove(first)
    assert scene.vertices[:, 0].mean() == slid


def two_squares():
    model = Gltf()
    model["nodes"] = [{"mesh": 0, "scale": [0.5, 1, 1], "translation": [x, 0, 0]} for x in (-0.5, 0.5)]
    model["scenes"] = [{"nodes": [0, 1]}]
    return model.save()


def test_a_triangle_id_names_one_face_of_an_added_model():
    scene = rastile.Scene()
    node = scene.add(two_squares(), id=3)
    for _ in ("as added", "as moved"):
        frame = front(scene, depth=True, triangle_ids=True)
        corners, points = scene.vertices[scene.faces[frame.triangle_ids]], frame.points()
        assert set(frame.triangle_ids.ravel()) == {0, 1, 2, 3}
        assert np.all(corners.min(2) <= points + 1e-4) and np.all(points <= corners.max(2) + 1e-4)
        node.pose = np.diag([-1, 1, 1, 1])


def test_a_default_id_is_not_in_use():
    mesh, scene = rastile.Mesh(SQUARE, FACES), rastile.Scene()
    assert [scene.add(mesh, id=number).id for number in (1, None, None, 0, None)] == [1, 2, 3, 0, 4]
    model = Gltf()
    model.update(nodes=[{}, {"mesh": 0}], scenes=[{"nodes": [1]}])
    loaded = rastile.load(model.save())
    assert loaded.nodes[0].id == 1 and loaded.add(mesh).id == 2


def test_a_hidden_model_brings_no_environment_and_ambient_is_not_ignored_in_silence():
    scene = rastile.from_arrays(SQUARE, FACES)
    alone = front(scene, shader="pbr", ambient=0.9)
    node = scene.add(two_squares(), visible=False)
    for visible in (False, True, False):
        node.visible = visible
        frame = front(scene, shader="pbr", ambient=0.9)
        assert np.array_equal(frame.color, alone.color) != visible
        assert any("ambient does nothing" in note for note in frame.notes) == visible


def test_a_material_that_was_set_holds_through_a_pose():
    model = Gltf(pbrMetallicRoughness={"baseColorFactor": [1, 1, 1, 1]})
    pointer = {"KHR_animation_pointer": {"pointer": "/materials/0/pbrMetallicRoughness/baseColorFactor"}}
    model.animate({"path": "pointer", "extensions": pointer}, [0, 1], [(1, 1, 1, 1), (0, 0, 1, 1)])
    scene = rastile.load(model.save())
    scene.nodes[0].set_material(color="#ff0000")
    assert centre(scene, time=1) == (255, 0, 0, 255)


def test_a_flat_matrix_is_taken():
    mesh, K = rastile.Mesh(SQUARE, FACES), np.array([[20, 0, 7.5], [0, 30, 7.5], [0, 0, 1]])
    Rt = np.array([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 5], [0, 0, 0, 1]])
    expected = rastile.render(mesh, size=16, intrinsics=(20, 30, 7.5, 7.5), extrinsics=Rt).color
    assert np.array_equal(rastile.render(mesh, size=16, intrinsics=K.ravel(), extrinsics=Rt.ravel()).color, expected)
    assert np.all(rastile.render_many(mesh, size=16, intrinsics=[K.ravel()] * 2, extrinsics=Rt).color == expected)


@pytest.mark.parametrize(
    "settings, message",
    [
        (dict(intrinsics=[1, 2, 3]), "intrinsics must be a 3x3 matrix"),
        (dict(eye=(1, 2)), "eye takes 3 numbers, not"),
        (dict(fov=30, focal_length=50), "focal_length and fov contradict each other"),
        (dict(cull="a --fov"), "cull takes none|back|front, not 'a --fov'"),
    ],
)
def test_errors_speak_of_keywords(settings, message):
    with pytest.raises(rastile.Error) as raised:
        rastile.render(rastile.Mesh(SQUARE, FACES), **settings)
    assert str(raised.value).startswith(message)


def test_a_new_file_in_a_large_folder_is_found_at_once():
    for number in range(100):
        write(f"in/{number}.txt", "")
    write("in/m.mtl", "newmtl m\nmap_Kd skin.png\n")
    write("in/m.obj", "mtllib m.mtl\nusemtl m\n" + SQUARE_OBJ + QUAD)
    time.sleep(0.05)
    with pytest.warns(UserWarning, match="skin.png"):
        rastile.load("in/m.obj")
    write("in/SKIN.PNG", plain((0, 200, 0)))
    assert centre("in/m.obj") == (0, 200, 0, 255)
