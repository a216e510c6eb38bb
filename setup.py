"""Builds the Python module with CMake. The rest of the package's description is in pyproject.toml."""

import contextlib
import importlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent


def build() -> Path:
    folder = ROOT / "build" / "wheel"
    options = ["-DRASTILE_BUILD_PYTHON=ON", "-DRASTILE_BUILD_COMMAND=OFF", "-DBUILD_TESTING=OFF"]
    with contextlib.suppress(ImportError):  # then it is the system's, which may be too old for this Python
        options.append(f"-Dpybind11_DIR={importlib.import_module('pybind11').get_cmake_dir()}")
    subprocess.run(["cmake", "-S", ROOT, "-B", folder, f"-DPython_EXECUTABLE={sys.executable}", *options], check=True)
    subprocess.run(["cmake", "--build", folder, "--parallel", str(os.cpu_count() or 1)], check=True)
    return folder


class CMakeBuild(build_ext):  # type: ignore[misc]
    def build_extension(self, extension: Extension) -> None:
        # scripts/package has built the module already.
        folder = Path(os.environ.get("RASTILE_BUILT_IN") or build())
        target = Path(self.get_ext_fullpath(extension.name))
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(folder / "python" / "rastile" / target.name, target)
        # The module for STEP needs the system's OpenCASCADE, so only a wheel that is built here can have it.
        if "RASTILE_BUILT_IN" not in os.environ and (codecs := folder / "python" / "rastile" / "codecs").is_dir():
            shutil.copytree(codecs, target.parent / "codecs", dirs_exist_ok=True)


setup(
    version=re.findall(r"project\(rastile VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0],
    ext_modules=[Extension("rastile._core", sources=[])],
    cmdclass={"build_ext": CMakeBuild},
)
