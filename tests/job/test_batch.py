import json
import os
import shutil
import subprocess
import time
from pathlib import Path

from PIL import Image


def manifest():
    return {record["input"]: record for record in map(json.loads, Path("out/manifest.jsonl").read_text().splitlines())}


def test_a_batch_mirrors_the_tree_and_carries_on(run, assets):
    for name in ("a/x.obj", "b/x.obj", 'b/deep/"y".OBJ'):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(assets / "cube.obj", name)
    Path("a/bad.obj").write_text("v 0 0 0\nf 1 2 3\n")
    Path("a/x.scene.json").write_text('{"objects": [{"model": "x.obj"}]}')
    assert (
        "bad.obj:2"
        in run("batch", "a", "b", "--out-dir", "out", "--size", "32x32", "--depth", "z.npy", status=1).stderr
    )
    assert sorted(map(str, Path("out").rglob("*.png"))) == [
        "out/a/x.obj.png",
        "out/a/x.scene.json.png",
        'out/b/deep/"y".png',
        "out/b/x.png",
    ]
    assert Path("out/b/x.z.npy").exists()
    assert [record["status"] for record in manifest().values()].count("ok") == 4 and "bad.obj:2" in manifest()[
        "a/bad.obj"
    ]["error"]
    assert Path("out/b/x.png").read_bytes() == run("render", "b/x.obj", "--size", "32x32", "-o", "-", text=False).stdout


def test_a_batch_writes_only_what_it_planned_and_refuses_a_wrong_call_once(run, assets):
    scene = {"objects": [{"model": str(assets / "cube.obj")}], "render": {"turntable": 2, "depth": "z{frame}.npy"}}
    Path("spin.scene.json").write_text(json.dumps(scene))
    run("batch", ".", "--out-dir", "out", "--size", "8x8")
    assert sorted(map(str, Path().rglob("*.*"))) == ["out/manifest.jsonl", "out/spin.png", "spin.scene.json"]
    for flags in (["--near", "5", "--far", "1"], ["--texture", "gone.png"]):
        assert run("batch", assets, "--out-dir", "out", *flags, status=2).stderr.count("error") == 1


def test_a_killed_batch_resumes(run, assets):
    os.mkdir("in")
    for number in range(150):
        shutil.copy(assets / "knot.obj", f"in/{number}.obj")
    flags = ["batch", "in", "--out-dir", "out", "--size", "200x200", "--threads", "2", "--skip-existing"]
    with subprocess.Popen([os.environ["RASTILE"], *flags]) as process:
        while process.poll() is None and len(list(Path("out").glob("*.png"))) < 5:
            time.sleep(0.002)
        process.kill()
    finished = list(Path("out").glob("*.png"))
    assert 5 <= len(finished) < 150
    for path in finished:
        Image.open(path).load()
    run(*flags)
    assert [record["status"] for record in manifest().values()].count("skipped") == len(finished)
    assert (
        len({path.read_bytes() for path in Path("out").glob("*.png")}) == 1
        and len(list(Path("out").glob("*.png"))) == 150
    )
