"""Rastile beside other renderers."""

import json
import shutil
import subprocess
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median

import numpy as np
from PIL import Image

import scenes
import workloads
from chart import bar_chart
from timing import (
    EXTRA_MODELS,
    GYROSCOPE,
    LLVMPIPE,
    RASTILE,
    ROOT,
    ROUNDS,
    WORK,
    Word,
    frame_ms,
    in_turn,
    ours,
    row,
    run,
    scene,
    table,
    whole_process,
)


def psnr_of_both() -> float:
    a, b = (np.asarray(Image.open(WORK / f"{side}.png").convert("RGB"), float) for side in "ab")
    return float(10 * np.log10(255**2 / np.mean((a - b) ** 2)))


def measure_pictures() -> None:
    table("Scene", "PSNR against llvmpipe", "Depths off by 0.1%")
    for name in scenes.SCENES:
        run(RASTILE, "render", *scene(name), "-o", "a.png", "--depth", "a.npy")
        run(*LLVMPIPE, *scene(name), "-o", "b.png", "--depth", "b.npy")
        wrong = np.mean(~np.isclose(np.load(WORK / "a.npy"), np.load(WORK / "b.npy"), rtol=1e-3, atol=0))
        print(f"| {name} | {psnr_of_both():.1f} dB | {wrong:.4%} |", flush=True)


def race_llvmpipe(*flags: Word) -> dict[str, tuple[float, float, float]]:
    table("Scene", "llvmpipe, ms", "Rastile, ms", "Ratio")
    times = {}
    for name in scenes.SCENES:
        times[name] = in_turn(partial(frame_ms, *LLVMPIPE, *scene(name)), ours(*scene(name), *flags))[0]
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
