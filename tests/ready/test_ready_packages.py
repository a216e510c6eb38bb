"""Runs the archive and the wheels in a bare Debian, with the oldest and newest Python and NumPy, and on glibc 2.28."""

import json
import os
import re
import shutil
import subprocess
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from builders_cad import step_cube

ROOT = Path(__file__).resolve().parents[2]
CONDA = ROOT / "build/conda"
AS_ROOT = [] if os.geteuid() == 0 else ["sudo"]


@pytest.fixture(scope="module")
def bare_root(tmp_path_factory):
    root = tmp_path_factory.mktemp("bare") / "root"
    # It takes this machine's own package sources.
    sources = subprocess.check_output(
        ["apt-get", "indextargets", "--format", "deb $(REPO_URI) $(RELEASE) main"], text=True
    )
    sources = "\n".join(sorted({line for line in sources.splitlines() if " bookworm" in line}))
    options = ["--quiet", "--variant=essential"]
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


def check_command(command, shell, run):
    flags = "assets/vase.obj --size 96 --shadows --texture vase.tif"
    assert not re.search("^(?!cad).*no; it needs", shell(f"{command} --version --verbose"), re.MULTILINE)
    for name in ("png", "jpg", "webp", "exr"):
        shell(f"{command} render {flags} -o there.{name}")
        run("render", *flags.split(), "-o", f"here.{name}")
        assert Path(f"there.{name}").read_bytes() == Path(f"here.{name}").read_bytes()
    assert "0 failed" in shell(f"{command} batch assets --out-dir thumbnails --size 32")


def shell_here(script):
    return subprocess.check_output(script, shell=True, text=True)


@pytest.fixture(scope="module")
def archive():
    (path,) = ROOT.glob("build/dist/rastile-*-linux-*.tar.gz")
    return path


def wheel_for(version):
    (path,) = ROOT.glob(f"build/dist/rastile-*-cp{version}-*.whl")
    return path


def test_the_archive_runs_from_any_folder(archive, home, run):
    shutil.copy(archive, "archive.tar.gz")
    home("mkdir 'any where'; tar -xzf archive.tar.gz -C 'any where'; ln -s \"$PWD/any where\"/*/bin/rastile link")
    check_command("./link", home, run)
    Path("cube.step").write_text(step_cube())
    assert json.loads(home("./link info cube.step --json"))["triangles"] == 12


HOST = """#include <rastile/rastile.hpp>
int main(int, char** argv) {
    const rastile::Scene scene = rastile::load_scene(argv[1]);
    try { rastile::load_scene("absent.obj"); return 1; } catch (const rastile::Error&) {}
    return rastile::Renderer().render(scene, rastile::Camera::framing(scene)).stats.fragments_shaded == 0;
}"""
HOST_PROJECT = """cmake_minimum_required(VERSION 3.22)
project(host CXX)
find_package(rastile REQUIRED)
add_executable(host host.cpp)
target_link_libraries(host rastile::rastile)"""


def test_programs_build_against_the_archive(archive, assets, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shell_here(f"mkdir kit; tar -xzf {archive} -C kit --strip-components 1")
    Path("host.cpp").write_text(HOST)
    Path("CMakeLists.txt").write_text(HOST_PROJECT)
    shell_here("cmake -B build -DCMAKE_PREFIX_PATH=$PWD/kit -DCMAKE_DISABLE_FIND_PACKAGE_glm=ON && cmake --build build")
    flags = "$(PKG_CONFIG_LIBDIR=kit/lib/pkgconfig pkg-config --cflags --libs rastile)"
    shell_here(f"g++ -std=c++20 host.cpp {flags} -Wl,-rpath,$PWD/kit/lib -o host")
    shell_here(f"./host {assets}/vase.obj && build/host {assets}/vase.obj")


DRAW = 'import rastile; rastile.render("assets/gyroscope.glb", size=64).save("a.png")'
DRAW += '; rastile.render("assets/vase.obj", float_color=True).save("a.exr")'


@pytest.mark.parametrize("version, environment", [(310, "oldest-numpy"), (314, "newest-numpy")])
def test_a_wheel_brings_its_libraries_and_the_command(version, environment, home, run):
    python = CONDA / environment / "bin/python"
    shell_here(f"rm -rf site; {python} -m pip install --quiet --no-index --no-deps --target site {wheel_for(version)}")
    check_command("PYTHONPATH=site site/bin/rastile", shell_here, run)
    run("render", "assets/gyroscope.glb", "--size", 64, "-o", "b.png")
    (old_system,) = CONDA.glob("portable/*/sysroot/lib64")
    (loader,) = old_system.glob("ld-linux*")
    # NumPy's own libraries come after glibc's.
    for start in python, f"{loader} --inhibit-cache --library-path {old_system}:{CONDA / environment}/lib {python}":
        shell_here(f"rm -f a.png; PYTHONPATH=site {start} -c '{DRAW}'")
        assert np.array_equal(Image.open("a.png"), Image.open("b.png"))

    oldest = f"{old_system}:{CONDA}/old-cpp/lib:{CONDA}/portable/lib"
    # The loader would be taken for the program, beside which the codecs are sought.
    shutil.copy(loader, "site/rastile/bin/loader")
    command = f"LD_BIND_NOW=1 site/rastile/bin/loader --inhibit-cache --library-path {oldest} site/rastile/bin/rastile"
    shell_here(f"{command} render assets/vase.obj --size 96 --shadows --texture vase.tif -o old.exr")
    assert Path("old.exr").read_bytes() == Path("here.exr").read_bytes()


@pytest.mark.parametrize("version", [310, 314])
def test_auditwheel_confirms_the_tag(version):
    said = shell_here(f"{CONDA}/auditwheel/bin/auditwheel show {wheel_for(version)}")
    assert int(re.search(r'platform\s+tag:\s+"manylinux_2_(\d+)', said)[1]) <= 28


def test_no_gpl_library_and_no_path_of_this_machine(archive):
    with zipfile.ZipFile(wheel_for(310)) as wheel, tarfile.open(archive) as tar:
        names = wheel.namelist() + tar.getnames()
        (in_archive,) = [tar.extractfile(name).read() for name in tar.getnames() if name.endswith("NOTICES.txt")]
        in_wheel = wheel.read("rastile.libs/NOTICES.txt")
    assert [name for name in names if "libtiff" in name] and not [name for name in names if "jbig" in name]
    assert b"libtiff" in in_wheel and not re.search(rb"(==>|License:).*GPL", in_wheel)
    assert not re.search(rb"==> /|" + bytes(ROOT), in_archive + in_wheel)
