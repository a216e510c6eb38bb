"""What users stored with release 1.1: pickles, pinned data and a manifest. Never edit it.

That release made the folder "stored" with `stored.py write`. Later ones run `stored.py check`.
Both run in a folder that holds that release's assets, with the command in RASTILE.
"""

import json
import os
import pickle
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np

import rastile

STORED = Path(__file__).resolve().parent / "stored"
VIEW = dict(size=24, depth=True, object_ids=True, triangle_ids=True)
BATCH = "batch in --out-dir out --size 16 --quiet"


def run(words):
    return subprocess.run([os.environ["RASTILE"], *words.split()], check=True, capture_output=True, text=True).stdout


def write():
    os.makedirs("kept/in")
    os.chdir("kept")
    Path("in/m.mtl").write_text("newmtl m\nmap_Kd leaf.png\nmap_Ke gone.png\n")
    Path("in/m.obj").write_text(
        "mtllib m.mtl\nusemtl m\nv 0 0 0\nv 2 0 0\nv 0 2 0\nvt 0 0\nvt 1 0\nvt 0 1\nf 1/1 2/2 3/3\n"
    )
    shutil.copy("../assets/leaf.png", "in")
    shutil.copy("../assets/cube.obj", "in")
    run(BATCH + " --skip-unchanged")

    objects = [{"model": "../../assets/gyroscope.glb"}, {"model": "../in/cube.obj", "translate": [1, 0, -1]}]
    pinned = {"pin": "depth,normals,object-ids,triangle-ids"}
    os.mkdir("suite")
    Path("suite/a.scene.json").write_text(json.dumps({"objects": objects, "render": {"size": 24}, "compare": pinned}))
    run("test suite --update")

    mesh = rastile.Mesh([[-1, -1, 0], [1, -1, 0], [0, 1, 0]], [[0, 1, 2]], colors=np.eye(3), roughness=0.5)
    scene = rastile.load("in/m.obj")
    scene.remove(scene.add(mesh))
    node = scene.add(mesh, pose=np.c_[np.eye(3), [0, 0, 1]], id=7, color="#cc2222")
    scene.add("in/cube.obj", visible=False)
    scene.add_light("point", position=(0, 1, 3), intensity=9)
    models = [mesh, scene, scene.meshes[0], rastile.from_arrays(mesh.vertices, mesh.faces)]
    frames = [rastile.render(model, **VIEW) for model in models]
    many = rastile.render_many(scene, azimuth=[0, 40], **VIEW)
    values = models, frames, node, many, many.points(), rastile.compare(frames[0], frames[1])
    Path("values.pickle").write_bytes(pickle.dumps(values))
    shutil.copytree(".", STORED)


def check():
    os.chdir(shutil.copytree(STORED, "elsewhere"))
    models, frames, node, many, points, comparison = pickle.loads(Path("values.pickle").read_bytes())
    for model, stored in zip(models, frames):
        frame = rastile.render(model, **VIEW)
        assert rastile.compare(stored, frame, tolerance=2) and np.allclose(stored.depth, frame.depth)
        assert np.all(stored.object_ids == frame.object_ids) and np.all(stored.triangle_ids == frame.triangle_ids)
        assert np.allclose(stored.points(), frame.points(), atol=1e-4, equal_nan=True)
    assert node.id == 7 and node in models[1].nodes and not comparison.passed
    assert np.allclose(many.points(), points, equal_nan=True)

    assert len(json.loads(run("test suite --json"))["results"]) == 5

    assert "2 skipped" in run(BATCH + " --skip-existing") and "gone.png" in Path("out/manifest.jsonl").read_text()
    shutil.copy(STORED / "out/manifest.jsonl", "out")
    os.remove("in/cube.obj")
    assert "1 rendered" in run(BATCH + " --skip-unchanged --prune")
    assert sorted(os.listdir("out")) == ["m.png", "manifest.jsonl"]


if __name__ == "__main__":
    warnings.filterwarnings("ignore", ".*gone.png")
    {"write": write, "check": check}[sys.argv[1]]()
