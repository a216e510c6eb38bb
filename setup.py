"""Builds the Python module with CMake. The rest of the package's description is in pyproject.toml."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent
BUILD = ROOT / "build" / "wheel"


def configure() -> None:
    options = ["-DRASTILE_BUILD_PYTHON=ON", "-DRASTILE_BUILD_COMMAND=OFF", "-DBUILD_TESTING=OFF"]
    subprocess.run(["cmake", "-S", ROOT, "-B", BUILD, f"-DPython_EXECUTABLE={sys.executable}", *options], check=True)


def numpy_requirement() -> str:
    """It depends on the pybind11 that CMake finds."""
    configure()
    return (BUILD / "numpy-requirement.txt").read_text()


class CMakeBuild(build_ext):  # type: ignore[misc]
    def build_extension(self, extension: Extension) -> None:
        configure()
        subprocess.run(["cmake", "--build", BUILD, "--parallel", str(os.cpu_count() or 1)], check=True)
        target = Path(self.get_ext_fullpath(extension.name))
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(BUILD / "python" / "rastile" / target.name, target)


setup(
    version=re.findall(r"project\(rastile VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0],
    install_requires=[numpy_requirement()],
    ext_modules=[Extension("rastile._core", sources=[])],
    cmdclass={"build_ext": CMakeBuild},
)
