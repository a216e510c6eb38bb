import numpy as np
from builders import sphere
from PIL import Image

import rastile


def test_barycentrics_interpolate_a_mesh_to_the_points_that_depth_gives():
    points, faces = sphere(20)
    frame = rastile.render(rastile.Mesh(points, faces), size=96, depth=True, triangle_ids=True, barycentrics=True)
    seen = frame.triangle_ids >= 0
    found = np.einsum("nk,nkd->nd", frame.barycentrics[seen], points[faces[frame.triangle_ids[seen]]])
    assert np.abs(found - frame.points()[seen]).max() < 1e-3 and not frame.barycentrics[~seen].any()


def test_as_a_picture_the_corners_are_red_green_and_blue(run, assets):
    for name in ("w.png", "w.npy"):
        run("render", assets / "cube.obj", "--size", 32, "--no-color", "--barycentrics", name)
    assert np.abs(np.asarray(Image.open("w.png").convert("RGB")) - np.load("w.npy") * 255).max() <= 0.51
