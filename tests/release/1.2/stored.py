"""What users stored with release 1.2: pickles, and manifests with the digests of their outputs. Never edit it.

That release made the folder "stored" with `stored.py write`. Later ones run `stored.py check`.
Both run in a folder that holds that release's assets, with the command in RASTILE.
"""

import json
import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np

import rastile

STORED = Path(__file__).resolve().parent / "stored"
VIEW = dict(size=24, depth=True, object_ids=True, triangle_ids=True)
BATCH = "batch in --out-dir out --root in --size 16 --views front,top --depth depth.npy --quiet"


def run(words):
    return subprocess.run([os.environ["RASTILE"], *words.split()], check=True, capture_output=True, text=True).stdout


def write():
    os.makedirs("kept/in/shelf")
    os.chdir("kept")
    facet = "facet normal 0 0 0\nouter loop\nvertex 0 0 0\nvertex 2 0 1\nvertex 0 2 2\nendloop\nendfacet\n"
    Path("in/part.stl").write_text(f"solid part\n{facet}endsolid part\n")
    for name in ("shelf/gone", "edited"):
        shutil.copy("../assets/cube.obj", f"in/{name}.obj")
    run(BATCH + " --skip-unchanged")

    objects = [{"model": "../../assets/gyroscope.glb"}]
    os.mkdir("suite")
    for name, look in {"traced": {"trace": True}, "quick": {"quick-shadows": True, "views": "left"}}.items():
        scene = {"objects": objects, "render": {"size": 48, "ground": True, "fill": 0.6, **look}}
        Path(f"suite/{name}.scene.json").write_text(json.dumps(scene))
    run("test suite --update")

    mesh = rastile.Mesh([[-1, -1, 0], [1, -1, 0], [0, 1, 0]], [[0, 1, 2]])
    scene = rastile.load("in/edited.obj")
    (cube,) = scene.nodes
    cube.vertices = cube.vertices * [1, 0.5, 1]
    child = scene.add(mesh, pose=np.c_[np.eye(3), [0, 0, 2]], id=7, parent=cube)
    child.vertices = 0.5 * child.vertices
    scene.add_light("point", parent=child, position=(0, 1, 3), intensity=9)
    models = [scene, *scene.meshes]
    frames = [rastile.render(model, **VIEW) for model in models]
    part = rastile.render("in/part.stl", **VIEW)
    values = models, frames, child, part, rastile.visibility(scene, size=24)
    Path("values.pickle").write_bytes(pickle.dumps(values))
    shutil.copytree(".", STORED)


def assert_same(stored, frame):
    assert rastile.compare(stored, frame, tolerance=2) and np.allclose(stored.depth, frame.depth)
    assert np.all(stored.object_ids == frame.object_ids) and np.all(stored.triangle_ids == frame.triangle_ids)
    assert np.allclose(stored.points(), frame.points(), atol=1e-4, equal_nan=True)


def check():
    os.chdir(shutil.copytree(STORED, "elsewhere"))
    models, frames, child, part, seen = pickle.loads(Path("values.pickle").read_bytes())
    for model, stored in zip(models, frames):
        assert_same(stored, rastile.render(model, **VIEW))
    assert_same(part, rastile.render("in/part.stl", **part.camera, **VIEW))
    assert child.parent == models[0].nodes[0]
    for number, now in rastile.visibility(models[0], size=24).items():
        assert (now.fraction, now.box) == (seen[number].fraction, seen[number].box)
        assert np.all(now.visible == seen[number].visible) and np.all(now.amodal == seen[number].amodal)

    assert len(json.loads(run("test suite --json"))["results"]) == 2

    assert "3 skipped" in run(BATCH + " --skip-existing")
    # The digests tell an output that may be deleted from one that its owner has changed.
    shutil.copy(STORED / "out/manifest.jsonl", "out")
    os.remove("in/shelf/gone.obj")
    os.remove("in/edited.obj")
    Path("out/edited.top.png").write_text("retouched")
    run(BATCH + " --skip-unchanged --prune")
    assert sorted(path.name for path in Path("out").rglob("*.png")) == [
        "edited.top.png",
        "part.front.png",
        "part.top.png",
    ]


if __name__ == "__main__":
    {"write": write, "check": check}[sys.argv[1]]()
