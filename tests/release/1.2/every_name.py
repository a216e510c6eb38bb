"""A user's program that uses every public name and command-line flag that release 1.2 added. Never edit it.

It runs in a folder that holds that release's assets, with the command in RASTILE.
"""

import json
import os
import shutil
import subprocess
import warnings
from pathlib import Path

import numpy as np
from distributed import Client

import rastile

CORNERS = np.array([[-1, -1, 0], [1, -1, 0], [0, 1, 0]], float)
CAMERA = dict(size=16, eye=(0, 0, 5), target=(0, 0, 0), ortho=4)
MODEL = "assets/gyroscope.glb"


def shifted(x, z=0):
    return np.c_[np.eye(3), [x, 0, z]]


def change_a_scene():
    scene, mesh = rastile.Scene(), rastile.Mesh(CORNERS, [[0, 1, 2]])
    arm = scene.add(mesh, id=3)
    hand = scene.add(mesh, shifted(0.5, 1), id=4, parent=arm)
    lamp = scene.add_light("point", parent=hand, position=(0, 0, 2))
    assert (arm.parent, hand.parent, lamp.parent) == (None, arm, hand)
    arm.vertices = 1.5 * arm.vertices
    assert np.allclose(arm.vertices, 1.5 * CORNERS)

    seen = rastile.visibility(scene, **CAMERA)
    assert isinstance(seen[3], rastile.Visibility) and 0 < seen[3].fraction < seen[4].fraction == 1
    assert seen[3].visible.sum() < seen[3].amodal.sum() and len(seen[4].box) == 4

    frames = rastile.render_many(scene, poses={arm: [shifted(0), shifted(99)]}, object_ids=True, quiet=True, **CAMERA)
    assert [frame.object_ids.max() for frame in frames] == [4, -1]


def draw():
    views = rastile.render_many(MODEL, size=16, views=["front", (30, 10)], each_variant=True, fill=0.7, turn="model")
    assert len(views) % 2 == 0 and (views[0].color != views[1].color).any()
    frame = rastile.render(rastile.load(MODEL, file_lights=False), size=16, quick_shadows=True)
    assert rastile.compare(frame, rastile.render(MODEL, size=16, quick_shadows=True, file_lights=False, **frame.camera))
    assert (rastile.render(MODEL, size=16, trace=True).color != frame.color).any()


def fill_a_library():
    os.makedirs("shelves/top", exist_ok=True)
    for name in "ab":
        shutil.copy("assets/cube.obj", f"shelves/top/{name}.obj")


def run_a_batch():
    fill_a_library()
    with Client(processes=False, n_workers=1, dashboard_address=None) as client:
        rastile.render_batch(client, "shelves/top", "by-dask", size=8, root="shelves")
        os.remove("shelves/top/b.obj")
        (record,) = rastile.render_batch(client, "shelves/top", "by-dask", size=8, root="shelves", prune=True)
    assert len(record["outputs"]) == 1 and os.listdir("by-dask/top") == ["a.png"]


def use_the_command():
    def run(words):
        subprocess.run([os.environ["RASTILE"], *words.split()], check=True, capture_output=True)

    run(
        f"render {MODEL} --size 8 --views hero,30:10 --each-variant --fill 0.5 --turn model -o {{view}}.{{variant}}.png"
    )
    run(f"render {MODEL} --size 8 --trace --file-lights off -o traced.png")
    run(f"render {MODEL} --size 8 --quick-shadows -o quick.png")
    fill_a_library()
    run("batch shelves/top --out-dir by-command --size 8 --root shelves --prune --depth depth.npy")
    line = json.loads(Path("by-command/manifest.jsonl").read_text().splitlines()[0])
    assert line["directory"] and len(line["outputs"]) == 2


if __name__ == "__main__":
    warnings.simplefilter("error", UserWarning)
    change_a_scene()
    draw()
    run_a_batch()
    use_the_command()
