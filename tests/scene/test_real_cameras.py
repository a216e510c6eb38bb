import cv2
import numpy as np
import pytest
from builders import FACES, SQUARE

import rastile

K = np.array([[260.0, 0, 157], [0, 255, 122], [0, 0, 1]])
RVEC, TVEC = np.array([0.1, -0.2, 0.05]), np.array([0.1, 0.2, 3.0])
LENSES = [
    np.zeros(4),
    np.array([-0.32, 0.11, 0.002, -0.001, -0.015]),
    np.array([0.5, -0.1, 0, 0.003, 0.02, 0.3, 0.01, 0]),
]


@pytest.mark.parametrize("lens", LENSES)
def test_marks_land_where_opencv_projects_them(lens):
    pixels = np.array([(x, y) for x in (8.3, 160.6, 311.2) for y in (7.7, 120.1, 231.4)])
    rays = cv2.undistortPointsIter(pixels[:, None], K, lens, None, None, (cv2.TERM_CRITERIA_COUNT, 200, 0))[:, 0]
    rotation = cv2.Rodrigues(RVEC)[0]
    marks = (np.c_[rays, np.ones(9)] * 3 - TVEC) @ rotation
    expected = cv2.projectPoints(marks, RVEC, TVEC, K, lens)[0][:, 0]
    camera = dict(size=(320, 240), intrinsics=K, extrinsics=(RVEC, TVEC), distortion=lens)
    assert rastile.project(marks, **camera) == pytest.approx(expected, abs=1e-6)

    scene = rastile.Scene()
    for number, mark in enumerate(marks):
        scene.add(rastile.Mesh(SQUARE * 0.03 @ rotation + mark, FACES, color="#fff"), id=10 * number)
    frame = rastile.render(scene, shader="unlit", background="transparent", depth=True, object_ids=True, **camera)
    y, x = np.mgrid[:240, :320]
    for position in expected:
        weight = frame.color[..., 3] * (np.hypot(x - position[0], y - position[1]) < 12)
        assert np.hypot(np.average(x, weights=weight) - position[0], np.average(y, weights=weight) - position[1]) < 0.2
    assert set(np.unique(frame.object_ids)) == {-1, *range(0, 90, 10)}
    assert frame.depth[frame.mask] == pytest.approx(3, abs=1e-5)
    assert rastile.project(frame.points()[frame.mask], **camera) == pytest.approx(
        np.c_[x[frame.mask], y[frame.mask]], abs=1e-3
    )


@pytest.mark.parametrize("lens", LENSES[:2])
def test_a_photograph_keeps_its_bytes_behind_the_model(lens):
    photo = np.random.default_rng(3).integers(0, 256, (240, 320, 3), np.uint8)
    frame = rastile.render(
        rastile.Mesh(SQUARE / 2, FACES),
        size=(320, 240),
        intrinsics=K,
        extrinsics=(RVEC, TVEC),
        distortion=lens,
        background=photo,
        depth=True,
    )
    far_off = cv2.dilate(frame.mask.astype(np.uint8), np.ones((5, 5))) == 0
    assert np.array_equal(frame.rgb[far_off], photo[far_off]) and (frame.rgb != photo).any(-1).sum() > 5000


def test_depth_as_a_16_bit_png(run, assets):
    run("render", assets / "cube.obj", "--no-color", "--depth", "d.npy", "--size", "32")
    for scale in (1000, 10**6):
        run("render", assets / "cube.obj", "--no-color", "--depth", "d.png", "--size", "32", "--depth-scale", scale)
        steps = np.rint(np.load("d.npy").astype(float) * scale)
        assert np.array_equal(cv2.imread("d.png", cv2.IMREAD_UNCHANGED), np.where(steps <= 65535, steps, 0))


@pytest.mark.parametrize("k1", [-0.25, 0.2])
def test_data_under_distortion_comes_from_within_the_stated_distance(k1):
    matrix, distortion = np.array([[150, 0, 79.5], [0, 150, 59.5], [0, 0, 1]]), np.array([k1, 0, 0, 0])
    # On the plane z = 1 + x / 2, depth tells the ray's x / z.
    rays = []
    for axis in range(2):
        corners = np.array([(-1.9, -1.9), (9, -1.9), (9, 9), (-1.9, 9)])
        plane = rastile.Mesh(np.c_[corners, 1 + corners[:, axis] / 2], [(0, 1, 2), (0, 2, 3)])
        view = dict(size=(160, 120), intrinsics=matrix, extrinsics=np.eye(4), distortion=distortion)
        rays.append(2 - 2 / rastile.render(plane, depth=True, **view).depth.astype(float))
    x, y = rays
    shown = np.dstack(rays) * (1 + k1 * (x**2 + y**2))[..., None] * 150 + (79.5, 59.5)
    errors = np.linalg.norm(shown - np.dstack(np.meshgrid(range(160), range(120))), axis=2)
    assert 0.2 < errors.max() <= 0.36 * max(1 + 3 * k1 * (x**2 + y**2).max(), 1)
