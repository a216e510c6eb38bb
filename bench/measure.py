"""Measures Rastile beside llvmpipe, Embree, F3D, Cycles, three.js and itself, and prints Markdown tables.

The sides of a ratio run in turn, several times, and the median of the rounds' ratios counts.
"""

import argparse
import importlib
import json
import shutil
import subprocess
import sys
import time
import timeit
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median

import numpy as np
from PIL import Image

import scenes
import workloads
from chart import bar_chart

ROOT = Path(__file__).resolve().parent.parent
WORK = ROOT / "build" / "bench"
RASTILE, LLVMPIPE = ROOT / "build/release/rastile", WORK / "llvmpipe"
GYROSCOPE = ROOT / "assets/gyroscope.glb"
ROUNDS = 3
EXTRA_MODELS: list[Path] = []
Word = str | Path | int


def run(*command: Word) -> str:
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, cwd=WORK)
    if done.returncode != 0:
        raise SystemExit(f"{command[0]} exited with {done.returncode}: {done.stderr.strip()}")
    return done.stdout


def scene(name: str) -> list[str]:
    model, flags = scenes.SCENES[name]
    return [model, *flags]


def frame_ms(*command: Word) -> list[float]:
    return [json.loads(run(*command, "--frames", 15))["median_ms"]]


def whole_process(*command: Word) -> list[float]:
    """Seconds, and peak memory in MB."""
    start = time.perf_counter()
    run("/usr/bin/time", "-f", "%M", "-o", "memory.txt", *command)
    return [time.perf_counter() - start, int((WORK / "memory.txt").read_text()) / 1000]


def in_turn(first: Callable[[], list[float]], second: Callable[[], list[float]]) -> list[tuple[float, float, float]]:
    """For each number that the two measure: the first's median, the second's, and the median ratio."""
    rounds = np.array([(first(), second()) for _ in range(ROUNDS)])
    return [(median(a), median(b), median(a / b)) for a, b in rounds.T]


def ours(*words: Word) -> Callable[[], list[float]]:
    return partial(frame_ms, RASTILE, "bench", *words)


def table(*headings: str) -> None:
    print(f"\n| {' | '.join(headings)} |\n{'|---' * len(headings)}|")


def row(label: str, *results: Sequence[float]) -> None:
    cells = [f"{a:.4g} | {b:.4g} | {ratio:.2f}×" for a, b, ratio in results]
    print(f"| {label} | {' | '.join(cells)} |", flush=True)


def psnr_of_both() -> float:
    a, b = (np.asarray(Image.open(WORK / f"{side}.png").convert("RGB"), float) for side in "ab")
    return float(10 * np.log10(255**2 / np.mean((a - b) ** 2)))


def measure_pictures() -> None:
    table("Scene", "PSNR against llvmpipe", "Depths off by 0.1%")
    for name in scenes.SCENES:
        run(RASTILE, "render", *scene(name), "-o", "a.png", "--depth", "a.npy")
        run(LLVMPIPE, *scene(name), "-o", "b.png", "--depth", "b.npy")
        wrong = np.mean(~np.isclose(np.load(WORK / "a.npy"), np.load(WORK / "b.npy"), rtol=1e-3, atol=0))
        print(f"| {name} | {psnr_of_both():.1f} dB | {wrong:.4%} |", flush=True)


def race_llvmpipe(*flags: Word) -> dict[str, tuple[float, float, float]]:
    table("Scene", "llvmpipe, ms", "Rastile, ms", "Ratio")
    times = {}
    for name in scenes.SCENES:
        times[name] = in_turn(partial(frame_ms, LLVMPIPE, *scene(name)), ours(*scene(name), *flags))[0]
        row(name, times[name])
    print(f"| geometric mean | | | {geometric_mean(ratio for _, _, ratio in times.values()):.2f}× |")
    return times


def measure_llvmpipe() -> None:
    (WORK / "chart.svg").write_text(bar_chart(race_llvmpipe()))


def has_avx2() -> bool:
    return "avx2" in Path("/proc/cpuinfo").read_text().split()


def measure_avx2() -> None:
    if not has_avx2():
        print("\nThis CPU has no AVX2.")
        return
    race_llvmpipe("--simd", "avx2")


def measure_f3d() -> None:
    table("File", "F3D, s", "Rastile, s", "Ratio", "F3D, MB", "Rastile, MB", "Ratio")
    jobs: list[tuple[str | Path, str, str]] = [
        (model, "1920,1080", "") for model in ("bunny.obj", "dense.obj", "dense.stl")
    ]
    jobs += [("product.obj", "512,512", ""), ("scan.obj", "512,512", ""), (GYROSCOPE, "512,512", "")]
    jobs += [(model, "1024,1024", "--shadows --ground") for model in (GYROSCOPE, *EXTRA_MODELS)]
    # One X server serves every run, so that starting it does not count against F3D.
    with subprocess.Popen(["Xvfb", "-displayfd", "1", "-nolisten", "tcp"], stdout=subprocess.PIPE, text=True) as server:
        try:
            display = f"DISPLAY=:{server.stdout.readline().strip() if server.stdout else ''}"
            for model, size, flags in jobs:
                theirs = partial(whole_process, "env", display, "f3d", model, "--resolution", size, "--output", "b.png")
                words = ["render", model, "--size", size, *flags.split(), "-o", "a.png"]
                row(
                    f"{Path(model).name}, {size.replace(',', '×')} {flags}".strip(),
                    *in_turn(theirs, partial(whole_process, RASTILE, *words)),
                )
        finally:
            server.terminate()


def measure_embree() -> None:
    table("Scene", "Embree, ms", "Rastile, ms", "Ratio", "With AVX2, ms", "Ratio")
    crowd = ["bunny.obj", "--grid", str(workloads.CROWD_SIDE), "--spacing", str(workloads.CROWD_SPACING)]
    for name, model, view, flags in [
        ("dense", "dense.obj", "--eye 0,3,7 --target 0,0,0 --fov 45", "--cull back"),
        ("bunny", "bunny.obj", "--eye 0,0.5,3.2 --target 0,0,0 --fov 45", ""),
        ("city", "city.obj", "--eye 1.5,9,52 --target -9,2,0 --fov 60", "--cull back"),
        ("city, from above", "city.obj", "--eye 60,70,40 --target 0,0,0 --fov 45", "--cull back"),
        ("crowd, from within", "crowd.scene.json", "--eye 53,0.7,112 --target 48,0,60 --fov 60", ""),
        ("crowd, from a corner", "crowd.scene.json", "--eye -4,5,-3 --target 40,0,50 --fov 50", ""),
        ("crowd, from above", "crowd.scene.json", "--eye 54,60,150 --target 54,0,60 --fov 45", ""),
    ]:
        camera = ["--size", "1920x1080", *view.split()]
        theirs = partial(frame_ms, WORK / "embree", *(crowd if "crowd" in name else [model]), *camera)
        words = [model, *camera, *flags.split(), "--no-color", "--depth", "d.npy", "--triangle-ids", "t.npy"]
        best, narrow = ours(*words), ours(*words, "--simd", "avx2" if has_avx2() else "auto")
        wide, (_, time_with_avx2, ratio) = in_turn(lambda: theirs() * 2, lambda: best() + narrow())
        print(
            f"| {name} | {wide[0]:.4g} | {wide[1]:.4g} | {wide[2]:.2f}× | {time_with_avx2:.4g} | {ratio:.2f}× |",
            flush=True,
        )


def measure_cycles() -> None:
    workloads.write_sky(WORK / "sky.hdr")
    table("File", "Cycles, s", "--trace, s", "Ratio", "PSNR between them")
    for model in (GYROSCOPE, *EXTRA_MODELS):
        bounds = json.loads(run(RASTILE, "info", model, "--json"))["bounds"]
        low, high = np.array(bounds["min"]), np.array(bounds["max"])
        target = (low + high) / 2
        eye = target + np.array([0.7, 0.5, 1.1]) * np.linalg.norm(high - low)
        view = [f"--{name}={','.join(map(str, at))}" for name, at in (("eye", eye), ("target", target))]
        view += ["--fov=35", "--size=512"]
        blender = [
            "env",
            "PATH=/usr/bin",
            "blender",
            "-b",
            "--factory-startup",
            "-P",
            str(ROOT / "bench/cycles.py"),
            "--",
        ]
        theirs = whole_process(*blender, model, "sky.hdr", 32, *view, "-o", "b.png")[0]
        look = "--trace --environment sky.hdr --background environment --tone-map none".split()
        own = median(whole_process(RASTILE, "render", model, *look, *view, "-o", "a.png")[0] for _ in range(ROUNDS))
        print(
            f"| {model.name} | {theirs:.3g} | {own:.3g} | {theirs / own:.1f}× | {psnr_of_both():.1f} dB |", flush=True
        )


def measure_javascript() -> None:
    run(ROOT / "scripts/package", "npm")
    run("tar", "-xzf", *ROOT.glob("build/dist/rastile-*.tgz"))
    command = WORK / "package/rastile.cjs"
    table("A 1080p frame", "WebAssembly, ms", "Native SSE4, ms", "Ratio")
    frames: dict[str, Sequence[Word]] = {name: scene(name) for name in scenes.SCENES if name != "thumbnail"}
    frames |= {model.name: [model, "--size", "1920x1080"] for model in (GYROSCOPE, *EXTRA_MODELS)}
    for label, words in frames.items():
        row(label, *in_turn(partial(frame_ms, "node", command, "bench", *words), ours(*words, "--simd", "sse4")))

    table("GLB to a 512² PNG", "three.js, s", "`npx rastile`, s", "Ratio")
    for script in ROOT.glob("bench/three/*.js"):
        shutil.copy(script, ROOT / "build/npm/bench/three")
    for model in (model for model in (GYROSCOPE, *EXTRA_MODELS) if model.suffix == ".glb"):
        theirs = partial(whole_process, "node", ROOT / "build/npm/bench/three/render.js", model, 512, "b.png")
        own = partial(whole_process, "node", command, "render", model, "--size", 512, "-o", "a.png")
        row(model.name, in_turn(theirs, own)[0])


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


def measure_instances() -> None:
    table("A frame of depth and IDs", "First, ms", "Second, ms", "Ratio")
    print(run(RASTILE.with_name("instances"), ROOT / "assets/cube.obj", "dense.obj"), end="", flush=True)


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


def main() -> None:
    with_peers = {
        "pictures": measure_pictures,
        "llvmpipe": measure_llvmpipe,
        "avx2": measure_avx2,
        "embree": measure_embree,
        "f3d": measure_f3d,
        "cycles": measure_cycles,
        "javascript": measure_javascript,
    }
    alone = {
        "gltf": measure_gltf,
        "threads": measure_threads,
        "effects": measure_effects,
        "rays": measure_rays,
        "scaling": measure_scaling,
        "instances": measure_instances,
        "batch": measure_batch,
        "python": measure_python,
    }
    measures = {**with_peers, **alone}
    parser = argparse.ArgumentParser(prog="bench/run", description=__doc__)
    parser.add_argument("measure", nargs="*", help=f"any of: {', '.join(measures)} (all)")
    parser.add_argument("--alone", action="store_true", help="neither install nor run the peers")
    parser.add_argument(
        "--model",
        type=Path,
        action="append",
        default=[],
        help="a glTF file to add to f3d, cycles, javascript, gltf, effects and rays",
    )
    options = parser.parse_args()
    EXTRA_MODELS.extend(path.resolve() for path in options.model)
    available = alone if options.alone else measures
    if unknown := set(options.measure) - set(available):
        parser.error(f"{unknown.pop()} is not one of: {', '.join(available)}")
    if not (WORK / "bunny.obj").exists():
        scenes.generate(WORK)
    if not (WORK / "crowd.scene.json").exists():
        workloads.generate(WORK)
    for name in options.measure or available:
        available[name]()


if __name__ == "__main__":
    main()
