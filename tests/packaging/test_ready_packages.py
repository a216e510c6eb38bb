"""Runs the archive and the wheel in a Debian root that has Python and NumPy, and none of the build's packages."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

ROOT = Path(__file__).resolve().parents[2]
AS_ROOT = [] if os.geteuid() == 0 else ["sudo"]


@pytest.fixture(scope="module")
def bare_root(tmp_path_factory):
    root = tmp_path_factory.mktemp("bare") / "root"
    # It takes this machine's own package sources.
    sources = subprocess.check_output(
        ["apt-get", "indextargets", "--format", "deb $(REPO_URI) $(RELEASE) main"], text=True
    )
    sources = "\n".join(sorted({line for line in sources.splitlines() if " bookworm" in line}))
    options = ["--quiet", "--variant=essential", "--include=python3-numpy"]
    subprocess.run([*AS_ROOT, "mmdebstrap", *options, "", root, "-"], input=sources, text=True, check=True)
    subprocess.run([*AS_ROOT, "install", "-d", "-o", str(os.geteuid()), root / "home/user"], check=True)
    assert not [
        path for name in ("tbb", "jpeg", "fmt", "webp", "deflate") for path in root.glob(f"usr/lib/*/lib{name}*")
    ]
    yield root
    subprocess.run([*AS_ROOT, "rm", "-rf", "--one-file-system", root], check=True)


@pytest.fixture
def home(bare_root, assets, monkeypatch):
    monkeypatch.chdir(bare_root / "home/user")
    shutil.copytree(assets, "assets", dirs_exist_ok=True)
    Image.open("assets/vase.png").save("vase.tif")

    def shell(script):
        inside = 'mount -t proc proc "$0/proc" && exec chroot "$0" /usr/bin/env -i PATH=/usr/bin sh -ec "$1"'
        words = [*AS_ROOT, "unshare", "--mount", "sh", "-c", inside, bare_root, f"cd /home/user; {script}"]
        return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout

    return shell


def check_command(command, home, run):
    flags = "assets/vase.obj --size 96 --shadows --texture vase.tif"
    assert "no; it needs" not in home(f"{command} --version --verbose")
    for name in ("png", "jpg", "webp", "exr"):
        home(f"{command} render {flags} -o there.{name}")
        run("render", *flags.split(), "-o", f"here.{name}")
        assert Path(f"there.{name}").read_bytes() == Path(f"here.{name}").read_bytes()
    assert "0 failed" in home(f"{command} batch assets --out-dir thumbnails --size 32")


def test_the_archive_runs_from_any_folder(home, run):
    (archive,) = ROOT.glob("build/dist/rastile-*-linux-*.tar.gz")
    shutil.copy(archive, "archive.tar.gz")
    home("mkdir 'any where'; tar -xzf archive.tar.gz -C 'any where'; ln -s \"$PWD/any where\"/*/bin/rastile link")
    check_command("./link", home, run)


def test_the_wheel_brings_its_libraries_and_the_command(home, run):
    (wheel,) = ROOT.glob("build/dist/rastile-*-manylinux_*.whl")
    install = ["install", "--quiet", "--no-index", "--no-deps", "--target", "site", wheel]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True)
    check_command("PYTHONPATH=site site/bin/rastile", home, run)
    home(
        """PYTHONPATH=site python3 -c 'import rastile; rastile.render("assets/gyroscope.glb", size=64).save("a.png")'"""
    )
    run("render", "assets/gyroscope.glb", "--size", 64, "-o", "b.png")
    assert np.array_equal(Image.open("a.png"), Image.open("b.png"))
