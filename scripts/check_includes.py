#!/usr/bin/python3
"""Checks that includes point one way, and that the command and the public headers see only the API."""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ORDER = "platform base simd texture mesh scene pipeline raster rays surface light shaders transport shading".split()
ORDER += "render files image codecs model job golden".split()
# The Python module and the JavaScript package's engine are built from the library's objects, and may use any of them.
LAYERS = {name: place for place, name in enumerate([*ORDER, "c", "mujoco", "python", "js"])}
OUTSIDE = ("include", "examples", "cli")
SHARED_WITH_COMMAND = re.compile(
    r'#include "(platform/\w+|base/(spelling|error_message)|base/loading_settings|image/cad_codec|job/frame_recipe'
    r'|job/batch/plan|files/(file_identity|text|wildcards)).hpp"'
)
ON_PUBLIC_API = "shaders/mujoco/"
PLATFORM = ("src/platform/", "src/js/engine/")
SYSTEM_HEADER = re.compile(
    r"^#include <(sys/\w+|unistd|fcntl|pthread|poll|fnmatch|iconv|malloc|dlfcn)\.h>", re.MULTILINE
)


def faults(path: Path) -> list[str]:
    parts = path.relative_to(ROOT).parts
    folder, name, text = parts[1] if parts[0] == "src" else parts[0], str(path.relative_to(ROOT)), path.read_text()
    if folder not in LAYERS and folder not in OUTSIDE:
        return [f"{name} is in no layer; give {folder}/ its place in {Path(__file__).name}"]
    own = LAYERS.get(folder, -1)
    if name.startswith(ON_PUBLIC_API):
        own, text = -1, text.replace(f'#include "{ON_PUBLIC_API}', "")
    text = SHARED_WITH_COMMAND.sub("", text) if folder == "cli" else text
    included = re.findall(r'^#include "(\w+)/', text, re.MULTILINE)
    found = [f"{name} includes from {other}/" for other in included if LAYERS.get(other, -1) > own]
    if not name.startswith(PLATFORM) and SYSTEM_HEADER.search(text):
        found.append(f"{name} calls the operating system, which only {PLATFORM[0]} may")
    return found


if __name__ == "__main__":
    paths = [path for folder in ("include", "src", "shaders", "examples") for path in (ROOT / folder).rglob("*.[ch]pp")]
    sys.exit("\n".join(fault for path in paths for fault in faults(path)) or None)
