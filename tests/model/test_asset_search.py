import time

import pytest
from builders import QUAD, SQUARE_OBJ, centre, plain, write

import rastile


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
