import numpy as np
import pytest
from builders import QUAD, SQUARE_OBJ, centre, front, write

import rastile


def two_materials(faces):
    write("m.mtl", "newmtl red\nKd 1 0 0\nnewmtl blue\nKd 0 0 1\n")
    return write("m.obj", "mtllib m.mtl\n" + SQUARE_OBJ + faces)


def blue_pixels(model, **view):
    return (rastile.render(model, size=128, shader="unlit", background="black", **view).rgb[..., 2] > 0).sum()


def test_normals_face_the_side_that_is_seen():
    model = write("m.obj", SQUARE_OBJ + "vn 0 0 -1\nf 1//1 2//1 3//1 4//1\n")
    assert front(model, normals=True).normals[8, 8].tolist() == [0, 0, 1]


def test_of_faces_back_to_back_the_front_one_shows():
    model = two_materials("usemtl blue\nf 4 3 2\nf 4 2 1\nusemtl red\nf 1 2 3\nf 1 3 4\n")
    assert blue_pixels(model) == 0 < blue_pixels(model, coplanar="off")


@pytest.mark.parametrize("azimuth", [-70, -20, 0, 45])
def test_a_decal_wins_its_whole_overlap(azimuth):
    decal = "v -.3 -.4 0\nv .5 -.4 0\nv .1 .6 0\nusemtl blue\nf 5 6 7\n"
    view = dict(eye=(4 * np.sin(np.radians(azimuth)), 1, 4 * np.cos(np.radians(azimuth))), target=(0, 0, 0))
    assert (
        blue_pixels(two_materials("usemtl red\n" + QUAD + decal), **view)
        == blue_pixels(two_materials(decal), **view)
        > 0
    )


def test_a_far_face_of_no_area_does_not_count_and_a_sliver_gets_a_note():
    far = SQUARE_OBJ + QUAD * 20 + "v 900 0 0\nv 900.01 0 0\nv 900 .01 0\n"
    assert rastile.load(write("m.obj", far + "f 5 5 6\n")).bounds == ((-1, -1, 0), (1, 1, 0))
    assert any(
        note.startswith("m.obj:32:") for note in rastile.load(write("m.obj", far + "f 5 6 7\n"), strict=True).notes
    )


def test_a_model_with_no_opacity_at_all_is_shown():
    write("m.mtl", "newmtl m\nKd 1 0 0\nd 0\n")
    with pytest.warns(UserWarning):
        assert centre(write("m.obj", "mtllib m.mtl\nusemtl m\n" + SQUARE_OBJ + QUAD)) == (255, 0, 0, 255)
