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


class CMakeBuild(build_ext):  # type: ignore[misc]
    def build_extension(self, extension: Extension) -> None:
        build = ROOT / "build" / "wheel"
        options = ["-DRASTILE_BUILD_PYTHON=ON", "-DRASTILE_BUILD_COMMAND=OFF", "-DBUILD_TESTING=OFF"]
        subprocess.run(
            ["cmake", "-S", ROOT, "-B", build, f"-DPython_EXECUTABLE={sys.executable}", *options], check=True
        )
        subprocess.run(["cmake", "--build", build, "--parallel", str(os.cpu_count() or 1)], check=True)
        target = Path(self.get_ext_fullpath(extension.name))
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(build / "python" / "rastile" / target.name, target)


setup(
    version=re.findall(r"project\(rastile VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0],
    ext_modules=[Extension("rastile._core", sources=[])],
    cmdclass={"build_ext": CMakeBuild},
)
