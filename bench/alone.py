"""Rastile beside itself."""

import importlib
import json
import shutil
import sys
import timeit
from collections.abc import Callable
from functools import partial
from statistics import median

import numpy as np

import scenes
import workloads
from timing import (
    EXTRA_MODELS,
    GYROSCOPE,
    RASTILE,
    ROOT,
    ROUNDS,
    WORK,
    Word,
    in_turn,
    ours,
    row,
    run,
    scene,
    table,
    whole_process,
)


def measure_gltf() -> None:
    table("File", "A 1080p frame, ms", "A 256² job, ms", "A 2048² shot, s", "Its MB", "Its serial share")
    for model in (GYROSCOPE, *EXTRA_MODELS):

        def job(*flags: Word) -> list[float]:
            runs = [whole_process(RASTILE, "render", model, *flags, "-o", "a.png") for _ in range(ROUNDS)]
            return [median(column) for column in zip(*runs)]

        frame = median(ours(model, "--size", "1920x1080")()[0] for _ in range(ROUNDS))
        shot = "--size 2048 --shadows --ground --background white".split()
        seconds, megabytes = job(*shot)
        # Loading counts whole, since one large image decodes on one thread, and so does encoding the PNG.
        loading = job("--size", 1, "--eye", "0,0,900", "--target", "0,0,999", "--quiet")[0]
        writing = job(*shot[:2], *shot[4:], "--eye", "0,0,900", "--target", "0,0,999", "--quiet")[0] - loading
        share = (loading + max(writing, 0)) / job(*shot, "--threads", 1)[0]
        cells = f"{frame:.3g} | {1000 * job('--size', 256)[0]:.3g} | {seconds:.3g} | {megabytes:.0f} | {share:.0%}"
        print(f"| {model.name} | {cells} |", flush=True)


def measure_refining() -> None:
    table("File", "`--refine 3`, s", "Without, s", "Ratio", "`--refine 3`, MB", "Without, MB", "Ratio")
    for model in (ROOT / "assets/ring.scene.json", ROOT / "assets/room.scene.json", *EXTRA_MODELS):
        job = partial(whole_process, RASTILE, "render", model, "--size", 512, "--trace", "-o", "a.png")
        row(model.name, *in_turn(partial(job, "--refine", 3), job))


def measure_instances() -> None:
    table("A frame of depth and IDs", "First, ms", "Second, ms", "Ratio")
    print(run(RASTILE.with_name("bench_instances"), ROOT / "assets/cube.obj", "dense.obj"), end="", flush=True)


def measure_shaders() -> None:
    table("A frame of the room", "First, ms", "Second, ms", "Ratio")
    print(run(RASTILE.with_name("bench_shaders"), "room.obj"), end="", flush=True)


def measure_python() -> None:
    sys.path.insert(0, str(ROOT / "build/release/python"))
    rastile = importlib.import_module("rastile")
    model, poses = rastile.load(WORK / "knot.obj"), [((0, turn, 0), (0, 0, 10)) for turn in np.linspace(0, 6, 1000)]
    view: dict[str, object] = dict(size=128, intrinsics=(150, 150, 63.5, 63.5), depth=True)

    def seconds(work: Callable[[], object]) -> Callable[[], list[float]]:
        return lambda: [timeit.timeit(work, number=1)]

    table("At 128×128", "A loop, s", "`render_many`, s", "Ratio")
    for label, keys in (("colour and depth", view), ("depth alone", dict(view, color=False))):
        loop = seconds(lambda: [rastile.render(model, extrinsics=pose, **keys) for pose in poses])
        row(
            f"1,000 views, {label}",
            *in_turn(loop, seconds(lambda: rastile.render_many(model, extrinsics=poses, **keys))),
        )
    scene, random = rastile.Scene(), np.random.default_rng(1)
    paths = np.tile(np.diag([0.3, 0.3, 0.3, 1]), (24, 300, 1, 1))
    paths[..., :3, 3] = random.uniform(-1.5, 1.5, (24, 300, 3))
    nodes = [scene.add(ROOT / "assets/orange.obj", path[0]) for path in paths]
    camera: dict[str, object] = dict(eye=(0, 0, 5), target=(0, 0, 0))

    def move_and_render(keys: dict[str, object]) -> None:
        for frame in range(300):
            for node, path in zip(nodes, paths):
                node.pose = path[frame]
            rastile.render(scene, **keys)

    for label, color in (("colour and depth", True), ("depth alone", False)):
        keys = dict(camera, size=128, depth=True, color=color)
        many = seconds(lambda: rastile.render_many(scene, poses=dict(zip(nodes, paths)), **keys))
        row(f"300 poses of 24 objects, {label}", *in_turn(seconds(lambda: move_and_render(keys)), many))

    def milliseconds(work: Callable[[], object]) -> Callable[[], list[float]]:
        return lambda: [timeit.timeit(work, number=50) * 20]

    def frame_of(drawn: object) -> Callable[[], list[float]]:
        return milliseconds(lambda: rastile.render(drawn, size=(640, 480), depth=True, color=False, **camera))

    def all_masks() -> object:
        return [(each.visible, each.amodal) for each in rastile.visibility(scene, size=(640, 480), **camera).values()]

    table("At 640×480", "ms", "A depth frame, ms", "Ratio")
    row("`visibility` of 24 objects, with every mask", *in_turn(milliseconds(all_masks), frame_of(scene)))
    body = model.nodes[0]
    vertices = body.vertices
    deform = milliseconds(lambda: setattr(body, "vertices", vertices))
    row(f"Setting {len(vertices):,} `vertices`", *in_turn(deform, frame_of(model)))
    example = ["env", f"PYTHONPATH={sys.path[0]}", sys.executable, str(ROOT / "examples/pose_dataset.py"), "dataset"]
    print(f"\nexamples/pose_dataset.py: {run(*example)}", end="", flush=True)


def measure_threads() -> None:
    table("Scene", "One thread, ms", "Two threads, ms", "Ratio", "Serial part, ms")
    for name in scenes.SCENES:
        one, two, ratio = in_turn(ours(*scene(name), "--threads", 1), ours(*scene(name), "--threads", 2))[0]
        # A frame of one pixel that faces away still does all the work that is not spread over tiles or clusters.
        (serial,) = ours(*scene(name), "--size", "1x1", "--eye", "0,0,900", "--target", "0,0,999", "--quiet")()
        print(f"| {name} | {one:.4g} | {two:.4g} | {ratio:.2f}× | {serial:.3f} |", flush=True)


def measure_rays() -> None:
    table("File", "--trace, s", "--shadows, s", "Ratio", "--trace, MB", "--shadows, MB", "Ratio")
    for model in (GYROSCOPE, *EXTRA_MODELS):
        job = partial(whole_process, RASTILE, "render", model, "--size", "1024", "--ground", "-o", "a.png")
        row(model.name, *in_turn(partial(job, "--trace"), partial(job, "--shadows")))


def measure_effects() -> None:
    table("A frame", "First, ms", "Second, ms", "Ratio")
    city = [*scene("city"), "--shader", "pbr"]
    row("city: `pbr --shadows --ao`, and `phong`", *in_turn(ours(*city, "--shadows", "--ao"), ours(*scene("city"))))
    view = "city.obj --size 1920x1080 --eye 1.5,9,52 --target -9,2,0 --fov 60".split()
    row(
        "city: `--environment studio`, and the default `pbr`",
        *in_turn(ours(*view, "--environment", "studio"), ours(*view)),
    )
    for model in (GYROSCOPE, *EXTRA_MODELS):
        if json.loads(run(RASTILE, "info", model, "--json"))["animations"]:
            row(f"{model.name}: posed anew, and still", *in_turn(ours(model, "--fps", 30), ours(model, "--time", 0)))


def grid_of_instances(count: int) -> str:
    side = int(count**0.5) + 1
    objects = [{"model": "knot.obj", "translate": [8 * (i % side), 0, 8 * (i // side)]} for i in range(count)]
    (WORK / f"{count}.scene.json").write_text(json.dumps({"objects": objects}))
    return f"{count}.scene.json"


def many_materials(count: int) -> str:
    quads = [[scenes.quad((i % 100, i // 100, 0), (1, 0, 0), (0, 1, 0))] for i in range(count)]
    scenes.write(WORK / f"materials-{count}.obj", quads)
    return f"materials-{count}.obj"


def measure_scaling() -> None:
    if not (WORK / "denser.obj").exists():
        scenes.write(WORK / "denser.obj", [[scenes.knot(12500, 800, 0.03)]])
    for count in (50_000, 5000):
        workloads.write_assembly(WORK / f"parts-{count}.gltf", count)
    pairs = {
        "20 and 2 million triangles": (["denser.obj"], ["dense.obj"]),
        "20.7 and 2.07 million pixels": (["city.obj", "--size", "6072x3415"], ["city.obj", "--size", "1920x1080"]),
        "10,000 and 1,000 instances": ([grid_of_instances(10_000)], [grid_of_instances(1000)]),
        "10 million points, and dense.obj": (["points.ply"], ["dense.obj"]),
        "10,000 and 1,000 materials": ([many_materials(10_000)], [many_materials(1000)]),
        "A glTF of 50,000 and 5,000 parts": (["parts-50000.gltf"], ["parts-5000.gltf"]),
    }
    table("File to PNG", "Large, s", "Small, s", "Ratio", "Large, MB", "Small, MB", "Ratio")
    for label, sides in pairs.items():
        row(label, *in_turn(*(partial(whole_process, RASTILE, "render", *side, "-o", "a.png") for side in sides)))


def measure_batch() -> None:
    folder = WORK / "small-models"
    folder.mkdir(exist_ok=True)
    for number in range(1000):
        (folder / f"{number}.obj").write_text((WORK / "knot.obj").read_text().replace("knot.mtl", "../knot.mtl"))
    seconds, megabytes = whole_process(
        RASTILE, "batch", folder, "--out-dir", "thumbnails", "--size", "256x256", "--strict"
    )
    table("Batch at 256×256", "Models a second", "MB")
    print(f"| 1,000 textured models of 6,000 triangles | {1000 / seconds:.0f} | {megabytes:.0f} |")
    shutil.rmtree(folder)
