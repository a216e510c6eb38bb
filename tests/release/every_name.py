"""A user's program that uses every public name of release 1.0. Never edit it.

It runs in a folder that holds that release's assets.
"""

import os
import warnings
from pathlib import Path

import numpy as np
from distributed import Client

import rastile


def load_and_render():
    assert rastile.__version__.startswith("1.") and issubclass(rastile.Error, ValueError)
    scene = rastile.load("assets/cube.obj", up_axis="z", texture=None, strict=True, asset_root="assets", threads=1)
    assert isinstance(scene, rastile.Scene) and scene.warnings == []
    low, high = scene.bounds
    assert low == tuple(-side for side in high)
    data = dict(depth=True, normals=True, object_ids=True, triangle_ids=True)
    frame = rastile.render(scene, size=(8, 6), eye=(0, 0, 5), target=(0, 0, 0), background=(0, 0, 255), **data)
    assert isinstance(frame, rastile.Frame) and frame.warnings == [] and repr(frame) == "<rastile.Frame 8x6>"
    assert frame.color.shape == (6, 8, 4) and list(np.asarray(frame)[0, 0]) == [0, 0, 255, 255]
    assert np.isclose(frame.depth[3, 4], 5 - high[2]) and np.allclose(frame.normals[3, 4], (0, 0, 1))
    assert frame.object_ids[3, 4] == 0 and frame.triangle_ids[3, 4] >= 0 and frame.triangle_ids[0, 0] == -1
    frame.save(path="frame.png")
    assert frame.png() == frame._repr_png_() == Path("frame.png").read_bytes()
    return frame


def use_every_flag():
    pose = np.array([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 5], [0, 0, 0, 1]])
    for settings in (
        dict(samples=8, azimuth=10, elevation=5, up=(0, 1, 0), fov=30, near=0.1, far=50, viewport=(0, 0, 8, 8)),
        dict(camera_to_world=pose, canvas=(1, 1), viewport_ndc=(0, 0, 1, 1), cull="back", shader="phong"),
        dict(extrinsics=pose, intrinsics=[[9, 0, 4], [0, 9, 4], [0, 0, 1]], light=(1, 1, 1), ambient=0.2),
        dict(focal_length=50, sensor=(36, 24), shadows=True, ao=True, ground=True, edges=True, filter="nearest"),
        dict(ortho=4, threads=1, simd="scalar", stats=True, quiet=True, strict=True, background="transparent"),
        dict(up_axis="y", texture="assets/wood.jpg", asset_root="assets"),
    ):
        assert rastile.render(scene="assets/cube.obj", size="8x8", depth=True, **settings).depth[4, 4] > 0


def build_from_arrays():
    scene = rastile.from_arrays(
        vertices=[[-1, -1, 0], [1, -1, 0], [0, 1, 0]],
        faces=[[0, 1, 2]],
        normals=[[0, 0, 1]] * 3,
        uvs=np.zeros((3, 2)),
        colors=[[1, 0, 1]] * 3,
        texture=np.full((2, 2), 77, np.uint8),
    )
    assert list(rastile.render(scene, size=(1, 1), shader="unlit", samples=1).color[0, 0]) == [77, 0, 77, 255]
    for call, expected in (
        (lambda: rastile.load("gone.obj"), OSError),
        (lambda: rastile.load("assets"), rastile.Error),
    ):
        try:
            call()
        except expected:
            continue
        raise AssertionError(expected)


def check_golden(frame):
    os.environ["RASTILE_UPDATE_GOLDEN"] = "1"
    rastile.assert_golden(image=frame, stem="golden/frame")
    del os.environ["RASTILE_UPDATE_GOLDEN"]
    assert Path("golden/frame.golden.png").exists()
    rastile.assert_golden(frame.color, "golden/frame", tolerance=0, max_pixels=0, min_psnr=9, ignore_antialiasing=True)


def run_a_batch():
    with Client(n_workers=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as client:
        (record,) = rastile.render_batch(
            client, inputs="assets/cube.obj", out_dir="out", skip_existing=True, size="8x8"
        )
    assert record["status"] == "ok" and Path(record["output"]).samefile("out/cube.png") and record["warnings"] == []


if __name__ == "__main__":
    warnings.simplefilter("error", UserWarning)
    check_golden(load_and_render())
    use_every_flag()
    build_from_arrays()
    run_a_batch()
