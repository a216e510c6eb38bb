"""Renders a folder of models with two builds, and lists what moved. scripts/compare-with-release calls it."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from PIL import Image

SUFFIXES = (".obj", ".gltf", ".glb", ".vrm", ".stl", ".ply", ".3mf", ".scene.json")
DATA = ("depth", "object-ids", "triangle-ids")
COLOR_LEVELS = 2
DEPTH_SHARE = 1e-5


def render(command: str, model: Path, stem: str, flags: tuple[str, ...]) -> str | None:
    """Returns the error, if there is one."""
    data = [word for name in DATA for word in (f"--{name}", f"{stem}.{name}.npy")]
    words = [command, "render", str(model), "-o", f"{stem}.png", "--size", "320x240", "--threads", "1", *data, *flags]
    done = subprocess.run(words, capture_output=True, text=True, errors="replace")
    return (done.stderr.strip().splitlines() or ["it crashed"])[-1] if done.returncode != 0 else None


def differences(stems: list[str]) -> list[str]:
    before, after = (np.asarray(Image.open(f"{stem}.png").convert("RGBA"), int) for stem in stems)
    levels = np.abs(before - after).max(axis=2)
    counts = {f"colour (by up to {levels.max()})": np.sum(levels > COLOR_LEVELS)}
    for name in DATA:
        before, after = (np.load(f"{stem}.{name}.npy") for stem in stems)
        if name == "depth":
            is_shared = (before != 0) == (after != 0)
            counts["coverage"] = np.sum(~is_shared)
            counts[name] = np.sum(is_shared & ~np.isclose(before, after, rtol=DEPTH_SHARE, atol=0))
        else:
            counts[name] = np.sum(before != after)
    return [f"{name} in {count} pixels" for name, count in counts.items() if count > 0]


def main(old: str, new: str, work: str, folder: str, *flags: str) -> int:
    found = (Path(top, name) for top, _, names in os.walk(folder) for name in names)
    models = sorted(path for path in found if path.name.lower().removesuffix(".gz").endswith(SUFFIXES))
    if not models:
        sys.exit(f"{folder}: there is no model")
    shutil.rmtree(work, ignore_errors=True)

    def judge(model: Path) -> tuple[str, str]:
        place = work / model.relative_to(folder)
        place.parent.mkdir(parents=True, exist_ok=True)
        stems = [f"{place}.old", f"{place}.new"]
        before, after = (render(command, model, stem, flags) for command, stem in zip((old, new), stems))
        if after:
            return ("refused by both", "") if before else ("moved", f"it no longer opens: {after}")
        if before:
            return "new", "it opens now"
        moved = differences(stems)
        return ("moved", ", ".join(moved)) if moved else ("the same", "")

    verdicts = []
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as threads:
        for model, (verdict, detail) in zip(models, threads.map(judge, models)):
            verdicts.append(verdict)
            if detail:
                print(f"{model}: {detail}", flush=True)
    print(", ".join(f"{verdicts.count(verdict)} {verdict}" for verdict in sorted(set(verdicts))))
    return int("moved" in verdicts)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
