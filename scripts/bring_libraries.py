#!/usr/bin/python3
"""Copies the libraries that a folder's programs need, with their licences, and points the programs at the copies.

    scripts/bring_libraries.py FOLDER LIBRARY_FOLDER
"""

import hashlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

# Every Linux with glibc has these, and a process must have only one of each.
OF_THE_SYSTEM = re.compile(r"ld-linux|lib(c|m|dl|rt|pthread|gcc_s)\.so")
# A process must have only one of this too, but a bare system has none. So the copy keeps its name, and comes last.
CPP_LIBRARY = "libstdc++.so.6"


def run(*words: str | Path) -> str:
    return subprocess.run(words, check=True, capture_output=True, text=True).stdout


def is_program(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(4) == b"\x7fELF"


def libraries_of(program: Path) -> dict[str, Path]:
    found = re.findall(r"(\S+) => (/\S+)", run("ldd", program))
    return {name: Path(path).resolve() for name, path in found if not OF_THE_SYSTEM.match(name)}


def private_name(name: str, library: Path) -> str:
    """So that it is never taken for another package's copy in the same process."""
    return name.replace(".so", f"-{hashlib.sha256(library.read_bytes()).hexdigest()[:8]}.so", 1)


def notice_of(package: str) -> str:
    version = run("dpkg-query", "-W", "-f", "${Version}", package)
    text = Path("/usr/share/doc", package.split(":")[0], "copyright").read_text()
    return f"==> Debian's {package} {version} <==\n{text}\n"


def main(folder: Path, library_folder: Path) -> None:
    programs = [path for path in sorted(folder.rglob("*")) if is_program(path)]
    libraries = {name: path for program in programs for name, path in libraries_of(program).items()}
    renamed = {name: private_name(name, path) for name, path in libraries.items() if name != CPP_LIBRARY}
    (library_folder / "fallback").mkdir(parents=True)
    shutil.copy(libraries[CPP_LIBRARY], library_folder / "fallback" / CPP_LIBRARY)
    run("strip", *programs)
    for name in renamed:
        programs.append(shutil.copy(libraries[name], library_folder / renamed[name]))
        run("patchelf", "--set-soname", renamed[name], programs[-1])
    for program in programs:
        for name in renamed.keys() & run("patchelf", "--print-needed", program).split():
            run("patchelf", "--replace-needed", name, renamed[name], program)
        own = "$ORIGIN/" + os.path.relpath(library_folder, program.parent)
        run("patchelf", "--set-rpath", f"{own}:{libraries[CPP_LIBRARY].parent}:/usr/lib64:{own}/fallback", program)

    packages = {
        run("dpkg-query", "-S", f"*/{path.parent.name}/{path.name}").split(": ")[0] for path in libraries.values()
    }
    compiled_in = "libglm-dev libtinyobjloader-dev libstb-dev libhwy-dev libcli11-dev nlohmann-json3-dev rapidjson-dev"
    notices = "".join(map(notice_of, sorted(packages) + compiled_in.split()))
    for licence in sorted(Path("/usr/share/common-licenses").iterdir()):
        if re.search(re.escape(str(licence)) + r"(?![\w-]|\.\d)", notices):
            notices += f"==> {licence} <==\n{licence.read_text()}\n"
    (library_folder / "NOTICES.txt").write_text(notices)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:])) if len(sys.argv) == 3 else sys.exit(__doc__)
