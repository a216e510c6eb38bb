#!/usr/bin/python3
"""Breaks a copy of the engine in one way at a time, and checks that the tests notice. Run scripts/test first.

Only tests whose expected values come from arithmetic or a reference count here, not the golden images.
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
COPY = ROOT / "build" / "mutant"

TESTS, LEFT_OUT = "^unit/|^outside/(light|transport|model)", "golden"

# Each edit is a file, a text in it, and its replacement.
FAULTS = {
    "a half-pixel shift": [
        ("src/pipeline/viewport_transform.cpp", "(top_down_offset + inset)", "(top_down_offset + inset + 0.5)")
    ],
    "the opposite fill rule": [("src/raster/edge.hpp", "is_top_left ? 0 : 1", "is_top_left ? 1 : 0")],
    "the opposite fill rule for tiny triangles": [
        ("src/raster/edges-inl.hpp", "(dy > 0) | ((dy == 0) & (dx < 1))", "(dy < 0) | ((dy == 0) & (dx > 0))")
    ],
    "affine interpolation": [
        ("src/surface/pixel_interpolation.cpp", "(at1 - at0) * q1, (at2 - at0) * q2", "at1 - at0, at2 - at0"),
        ("src/surface/pixel_interpolation.cpp", "* at.b2) * w", "* at.b2)"),
    ],
    "no near clip": [
        ("src/pipeline/batch_kernels.cpp", "(z <= w) & (w > 0.0F)", "w > 0.0F"),
        ("src/pipeline/clipper.cpp", "{2, 1, -1}", "{2, 1e30, -1}"),
    ],
    "no sRGB decoding of textures": [("src/texture/mip_reducer.cpp", "rules.space == ColorSpace::linear && ", "")],
    "rays that take the farthest hit of a leaf": [
        ("src/rays/cast.cpp", "(distance < nearest.distance) |", "(distance < never) |")
    ],
    "rays that ignore where they start": [("src/rays/cast.cpp", " & (sunk > nearest.near)", "")],
    "slivers that lose their last slice": [
        ("src/rays/ray_scene.cpp", "slice = 0; slice < count;", "slice = 0; slice + 1 < count;")
    ],
    "sleeves that are too tight": [
        ("src/rays/sleeves.cpp", "std::sqrt(square_radius) +", "std::sqrt(square_radius) / 2 +")
    ],
    "a sieve with no margin": [("src/raster/sieve.cpp", "margin = landing.margin", "margin = 0.0F")],
    "probes that ignore the cosine": [
        ("src/transport/probes/gatherer.cpp", "sky.flux * cosines_[ray]", "sky.flux"),
        ("src/transport/probes/gatherer.cpp", "sky.solid_angle * cosines_[ray]", "sky.solid_angle"),
    ],
    "bounced light with no colour": [
        ("src/transport/probes/gatherer.cpp", "glm::min(albedo, 1.0F)", "glm::vec3(std::min(albedo.r, 1.0F))")
    ],
    "glass that bends the wrong way": [
        ("src/transport/trace/tracer.cpp", "point.is_back ? index : 1 / index", "point.is_back ? 1 / index : index")
    ],
    "relative OBJ indices that are one off": [
        ("src/model/obj/obj_geometry.cpp", "before[field] + corner[field] :", "before[field] + corner[field] - 1 :")
    ],
    "glTF views with no stride": [("src/model/gltf/accessor.cpp", "if (view.stride > 0) stride_ = view.stride;", "")],
    "PLY files of one byte order": [("src/model/ply/ply_file.hpp", "is_big_endian_ ? read", "false ? read")],
}


def failing_tests() -> list[str]:
    subprocess.run(["cmake", "--build", COPY / "build/release"], check=True, capture_output=True)
    command = ["ctest", "--test-dir", str(COPY / "build/release"), "--stop-on-failure", "-R", TESTS, "-E", LEFT_OUT]
    output = subprocess.run(command, capture_output=True, text=True).stdout
    return re.findall(r"^\s+\d+ - (\S+) \((?!Not Run)", output, re.MULTILINE)


def is_caught(name: str, edits: list[tuple[str, str, str]]) -> bool:
    for file, old, new in edits:
        text = (COPY / file).read_text()
        if old not in text:
            sys.exit(f"{file} no longer has '{old}'")
        (COPY / file).write_text(text.replace(old, new))
    failed = failing_tests()
    for file, _, _ in edits:
        shutil.copyfile(ROOT / file, COPY / file)
    print(f"{name}: " + (f"caught by {failed[0]}" if failed else "NOT CAUGHT"), flush=True)
    return bool(failed)


if __name__ == "__main__":
    shutil.rmtree(COPY, ignore_errors=True)
    shutil.copytree(ROOT, COPY, ignore=shutil.ignore_patterns("build", "node_modules", ".git"))
    options = ["-G", "Ninja", "-DRASTILE_BUILD_PYTHON=ON", f"-DPython_EXECUTABLE={sys.executable}"]
    subprocess.run(
        ["cmake", "-S", str(COPY), "-B", str(COPY / "build/release"), *options], check=True, capture_output=True
    )
    if failing_tests():
        sys.exit("the tests fail before any fault is made")
    sys.exit(0 if all([is_caught(name, edits) for name, edits in FAULTS.items()]) else 1)
