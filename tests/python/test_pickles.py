"""A pickle carries the files that its scene was loaded from."""

import os
import pickle
import shutil
from pathlib import Path

from builders import QUAD, SQUARE_OBJ, centre, plain, write

import rastile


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
