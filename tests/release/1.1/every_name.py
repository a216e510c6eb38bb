"""A user's program that uses every public name and command-line flag that release 1.1 added. Never edit it.

It runs in a folder that holds that release's assets, with the command in RASTILE.
"""

import copy
import json
import os
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
from distributed import Client

import rastile

CORNERS = [[-1, -1, 0], [1, -1, 0], [0, 1, 0]]
CAMERA = dict(size=16, intrinsics=[[20, 0, 8], [0, 20, 8], [0, 0, 1]], extrinsics=(np.eye(3), (0, 0, 5)))


def build_a_scene():
    mesh = rastile.Mesh(
        vertices=CORNERS,
        faces=[[0, 1, 2]],
        lines=[[0, 1]],
        normals=[[0, 0, 1]] * 3,
        uvs=np.zeros((3, 2)),
        colors=None,
        face_colors=[[1, 0, 1]],
        texture=np.full((2, 2), 77, np.uint8),
        roughness=0.5,
    )
    assert mesh.vertices.tolist() == CORNERS and mesh.faces.tolist() == [[0, 1, 2]]
    scene = rastile.Scene()
    node = scene.add(model=mesh, pose=np.eye(4), id=5, visible=True, metallic=0)
    lamp = scene.add_light(type="point", position=(0, 0, -2), intensity=2)
    assert isinstance(node, rastile.Node) and scene.nodes == [node, lamp] and (node.id, node.visible) == (5, True)
    node.pose, node.id, node.visible = node.pose, 6, True
    node.set_material(clearcoat=1)
    scene.remove(node=lamp)
    assert len(scene.meshes) == 1 and scene.vertices[scene.faces].tolist() == [CORNERS] and scene.notes == []

    model = rastile.load(
        "assets/gyroscope.glb",
        scene=0,
        variant=None,
        alpha="opaque",
        material_colors="srgb",
        vertex_colors=True,
        coplanar="off",
        double_sided=True,
    )
    model.pose(animation=model.animations[0][0], time=1)
    assert rastile.render(copy.copy(model), size=8, animation=0, time=2).rgb.shape == (8, 8, 3)
    return scene


def draw(scene):
    look = dict(environment="white", environment_rotation=5, environment_intensity=2, exposure=-1, tone_map="none")
    frame = rastile.render(scene, **CAMERA, **look, point_size=3, distortion=(0, 0, 0, 0), depth=True, float_color=True)
    assert frame.mask[8, 8] and frame.float_color.shape == (16, 16, 4) and frame.notes == []
    assert np.allclose(rastile.project(points=frame.points()[8, 8], scene=None, **CAMERA), (8, 8))
    frame.save("frame.jpg", quality=80, bit_depth=8)
    frame.save_depth(path="depth.png", depth_scale=1000)
    frames = rastile.render_many(scene=scene, size=8, azimuth=[0, 10], color=False, depth=True, object_ids=True)
    assert isinstance(frames, rastile.Frames) and len(frames) == len(list(frames)) == 2 and frames.color is None
    assert frames[1].object_ids.max() == 6 and frames.points().shape == (2, 8, 8, 3) and frames.mask.any()
    assert frames.warnings == frames.notes == []
    return frame


def compare(frame):
    result = rastile.compare(expected=frame, actual=frame.color, ignore=(0, 0, 16, 8))
    assert isinstance(result, rastile.Comparison) and result and result.passed and result.summary
    assert (result.differing_pixels, result.compared_pixels, result.worst_difference) == (0, 128, 0)
    assert result.psnr > 99 and result.ssim == 1 and result.diff.shape == (16, 16, 4)
    Path("test_it.py").write_text("import numpy\ndef test_it(golden):\n    golden(numpy.ones((2, 2)), name='ones')\n")
    pytest = [sys.executable, "-m", "pytest", "-p", "rastile.pytest_plugin", "test_it.py", "--rastile-report", "r.html"]
    subprocess.run(pytest, check=True, capture_output=True, env={**os.environ, "RASTILE_UPDATE_GOLDEN": "1"})
    assert Path("golden/ones.golden.npy").exists() and Path("r.html").exists()


def run_a_batch():
    with Client(n_workers=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as client:
        for status in ("ok", "skipped"):
            (record,) = rastile.render_batch(
                client, "assets/cube.obj", "out", skip_unchanged=True, format="jpg", size=8
            )
            assert record["status"] == status and record["notes"] == [] and record["fingerprint"]


def use_the_command():
    def run(words, **options):
        return subprocess.run(
            [os.environ["RASTILE"], *words.split()], check=True, capture_output=True, **options
        ).stdout

    assert b"simd" in run("--version --verbose")
    line = run(
        "batch - --out-dir piped --size 8 --format webp --time-limit 60 --skip-unchanged --manifest -",
        input=b"assets/cube.obj",
    )
    assert json.loads(line)["output"] == "piped/cube.webp"
    assert run("render - --size 8 -o -", input=Path("assets/cube.obj").read_bytes()).startswith(b"\x89PNG")
    run("render assets/gyroscope.glb --size 8 --fps 1 -o spin.webp")
    assert json.loads(run("info assets/gyroscope.glb --scene 0 --json"))["animations"]
    run("compare piped piped --json --junit j.xml --report r.html --diff diffs --ignore 0,0,1,1")
    run("test tests/golden/scenes --only shader-unlit --failures failed --json")
    run("test tests/golden/scenes --unused")


if __name__ == "__main__":
    warnings.simplefilter("error", UserWarning)
    compare(draw(build_a_scene()))
    run_a_batch()
    use_the_command()
