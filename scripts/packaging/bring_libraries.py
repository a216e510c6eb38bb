#!/usr/bin/python3 -B
"""Copies the libraries that a folder's programs need, with their licences, and points the programs at the copies."""

import argparse
import hashlib
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from notices import notices_of

# Every Linux with glibc has these, and a process must have only one of each.
OF_THE_SYSTEM = re.compile(r"ld-linux|lib(c|m|dl|rt|pthread|gcc_s|stdc\+\+)\.so")
CPP_LIBRARY, SUPPLEMENT = "libstdc++.so.6", "librastile-cpp-supplement.so"


def run(*words: str | Path, **variables: str) -> str:
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True, env=os.environ | variables).stdout


def is_program(path: Path) -> bool:
    if not path.is_file() or path.is_symlink():
        return False
    with path.open("rb") as file:
        return file.read(4) == b"\x7fELF"


def libraries_of(program: Path, first_folder: Path) -> dict[str, Path]:
    found = re.findall(r"(\S+) => (/\S+)", run("ldd", program, LD_LIBRARY_PATH=str(first_folder)))
    return {name: Path(path).resolve() for name, path in found if not OF_THE_SYSTEM.match(name)}


def private_name(name: str, library: Path) -> str:
    """So that it is never taken for another package's copy in the same process."""
    return name.replace(".so", f"-{hashlib.sha256(library.read_bytes()).hexdigest()[:8]}.so", 1)


def cpp_symbols(library: Path, which: str) -> set[tuple[str, str]]:
    """Pairs of a name and its version."""
    return set(re.findall(r"(\w+)@+((?:GLIBCXX|CXXABI)_[\d.]+)", run("nm", "-D", which, library)))


def version_hash(name: str) -> bytes:
    """As the ELF specification has it."""
    value = 0
    for byte in name.encode():
        value = ((value << 4) + byte) & 0xFFFFFFFF
        value = (value ^ (value & 0xF0000000) >> 24) & 0x0FFFFFFF
    return value.to_bytes(4, sys.byteorder)


def rename_needed_version(library: Path, name: str, new_name: str) -> None:
    content = library.read_bytes()
    for old, new in (f"\0{name}\0".encode(), f"\0{new_name}\0".encode()), (version_hash(name), version_hash(new_name)):
        if content.count(old) != 1:
            raise SystemExit(f"{library} does not name {name} just once")
        content = content.replace(old, new)
    library.write_bytes(content)


def supplement_cpp_library(libraries: list[Path], target: Path, compiler: Path, old_library: Path) -> None:
    """Some of `libraries` call a few functions that an old system's C++ library lacks, which `target` then has.

    They are told to look there for all of them, but the system's library comes earlier in the search, and so still
    gives those that are old. The new ones' versions go into lower case, since they are no longer asked of the system.
    """
    old = cpp_symbols(old_library, "--defined-only")
    needs = {library: cpp_symbols(library, "--undefined-only") for library in libraries}
    needs = {library: symbols for library, symbols in needs.items() if symbols - old}
    symbols = set().union(*needs.values())
    with tempfile.NamedTemporaryFile("w") as script:
        for version in sorted({version for _, version in symbols}):
            names = "".join(f"{name};" for name, own in sorted(symbols - old) if own == version)
            script.write(
                f"{version.lower() if names else version} {{ {f'global: {names} local: *;' if names else ''} }};\n"
            )
        script.flush()
        wanted = [f"-Wl,--require-defined={name}" for name, _ in sorted(symbols - old)]
        options = ["-shared", "-s", "-static-libstdc++", f"-Wl,-soname,{SUPPLEMENT},--version-script={script.name}"]
        run(compiler, *options, *wanted, old_library, "-o", target)
    for library, own in needs.items():
        for version in {version for _, version in own - old}:
            rename_needed_version(library, version, version.lower())
        run("patchelf", "--replace-needed", CPP_LIBRARY, SUPPLEMENT, library)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("library_folder", type=Path)
    parser.add_argument("--compiler", type=Path, required=True, help="conda's, beside whose folder the libraries are")
    parser.add_argument("--old-cpp-library", type=Path, required=True, help="that of the oldest system to serve")
    parser.add_argument("--with-cpp-library", action="store_true", help="also brings that, for a system with none")
    given = parser.parse_args()
    tools, target = given.compiler.parent.parent, given.library_folder

    programs = [path for path in sorted(given.folder.rglob("*")) if is_program(path)]
    libraries = {name: path for program in programs for name, path in libraries_of(program, tools / "lib").items()}
    renamed = {name: private_name(name, path) for name, path in libraries.items()}
    target.mkdir(exist_ok=True)
    copies = [Path(shutil.copy(path, target / renamed[name])) for name, path in libraries.items()]
    run("strip", *programs, *copies)
    supplement_cpp_library(copies, target / SUPPLEMENT, given.compiler, given.old_cpp_library)
    for copy in copies:
        run("patchelf", "--set-soname", copy.name, copy)
    for program in [*programs, *copies, target / SUPPLEMENT]:
        for name in sorted(renamed.keys() & run("patchelf", "--print-needed", program).split()):
            run("patchelf", "--replace-needed", name, renamed[name], program)
        own = "$ORIGIN/" + os.path.relpath(target, program.parent)
        if given.with_cpp_library:
            search = f"{own}:/usr/lib/{platform.machine()}-linux-gnu:/usr/lib64:{own}/fallback"
            run("patchelf", "--set-rpath", search, program)
        else:  # The older kind of path also takes in the interpreter's, where conda keeps its newer C++ library.
            run("patchelf", "--force-rpath", "--set-rpath", own, program)

    brought = [*libraries.values(), tools / "include/pybind11/pybind11.h"]
    if given.with_cpp_library:
        (target / "fallback").mkdir()
        run("strip", given.old_cpp_library, "-o", target / "fallback" / CPP_LIBRARY)
        brought[-1] = given.old_cpp_library.resolve()
    (target / "NOTICES.txt").write_text(notices_of(brought))


if __name__ == "__main__":
    main()
