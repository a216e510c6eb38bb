"""Runs and times programs, and prints the rows of tables."""

import json
import subprocess
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

import scenes

ROOT = Path(__file__).resolve().parent.parent
WORK = ROOT / "build" / "bench"
RASTILE, PEERS = ROOT / "build/release/rastile", WORK / "peers"
LLVMPIPE = [
    "env",
    f"LD_LIBRARY_PATH={PEERS}/lib",
    f"__EGL_VENDOR_LIBRARY_DIRS={PEERS}/share/glvnd/egl_vendor.d",
    str(WORK / "llvmpipe"),
]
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
