#!/usr/bin/python3
"""Checks that includes point one way, and that the front ends and the public headers see only the API."""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LAYERS = {"scene": 0, "pipeline": 1, "raster": 2, "shading": 3, "shaders": 3, "render": 4, "io": 5, "golden": 6}


def faults(path: Path) -> list[str]:
    parts = path.relative_to(ROOT).parts
    own = LAYERS.get(parts[1] if parts[0] == "src" else parts[0], -1)
    included = re.findall(r'^#include "(\w+)/', path.read_text(), re.MULTILINE)
    return [f"{path.relative_to(ROOT)} includes from {folder}/" for folder in included if LAYERS.get(folder, -1) > own]


if __name__ == "__main__":
    paths = [path for folder in ("include", "src", "shaders", "examples") for path in (ROOT / folder).rglob("*.[ch]pp")]
    sys.exit("\n".join(fault for path in paths for fault in faults(path)) or None)
