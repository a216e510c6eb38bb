"""Measures Rastile beside llvmpipe, Embree, F3D, Cycles, three.js and itself, and prints Markdown tables.

The sides of a ratio run in turn, several times, and the median of the rounds' ratios counts.
"""

import argparse
from pathlib import Path

import alone
import peers
import scenes
import uploads
import workloads
from timing import EXTRA_MODELS, WORK


def main() -> None:
    with_peers = {
        "pictures": peers.measure_pictures,
        "llvmpipe": peers.measure_llvmpipe,
        "avx2": peers.measure_avx2,
        "embree": peers.measure_embree,
        "f3d": peers.measure_f3d,
        "cycles": peers.measure_cycles,
        "javascript": peers.measure_javascript,
    }
    without_peers = {
        "gltf": alone.measure_gltf,
        "threads": alone.measure_threads,
        "effects": alone.measure_effects,
        "rays": alone.measure_rays,
        "refining": alone.measure_refining,
        "scaling": alone.measure_scaling,
        "uploads": uploads.measure_uploads,
        "instances": alone.measure_instances,
        "shaders": alone.measure_shaders,
        "batch": alone.measure_batch,
        "python": alone.measure_python,
    }
    measures = {**with_peers, **without_peers}
    parser = argparse.ArgumentParser(prog="bench/run", description=__doc__)
    parser.add_argument("measure", nargs="*", help=f"any of: {', '.join(measures)} (all)")
    parser.add_argument("--alone", action="store_true", help="neither install nor run the peers")
    parser.add_argument(
        "--model",
        type=Path,
        action="append",
        default=[],
        help="a glTF file to add to f3d, cycles, javascript, gltf, effects, rays and refining",
    )
    options = parser.parse_args()
    EXTRA_MODELS.extend(path.resolve() for path in options.model)
    available = without_peers if options.alone else measures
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
