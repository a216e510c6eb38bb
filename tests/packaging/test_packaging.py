"""Builds and runs hosts outside the checkout. scripts/check-packaging runs these."""

import ctypes
import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
MODEL = ROOT / "assets/vase.obj"


def call(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def check_picture(run):
    """Runs a program that takes MODEL OUT.png, and checks that it gives the command's bytes."""

    def check_picture(*words, before_output=(), models=(MODEL, ROOT / "assets/gyroscope.glb"), **options):
        for model in models:
            call(*words, model, *before_output, "out.png", **options)
            assert Path("out.png").read_bytes() == run("render", model, "-o", "-", text=False).stdout
            os.remove("out.png")

    return check_picture


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """A git URL for the work tree as it is now."""
    folder = tmp_path_factory.mktemp("repository") / "rastile"
    left_out = shutil.ignore_patterns("build*", ".git", "*.egg-info", ".*_cache", "node_modules")
    shutil.copytree(ROOT, folder, ignore=lambda top, names: left_out(top, names) if Path(top) == ROOT else [])
    call("git", "init", "-b", "main", folder)
    call("git", "-C", folder, "add", ".")
    call("git", "-C", folder, "-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "-m", "Test")
    return folder.as_uri()


def build_host(*options):
    shutil.copytree(ROOT / "tests/packaging/host", "host")
    shutil.copy(ROOT / "examples/minimal.cpp", "host")
    os.mkdir("host/scenes")
    Path("host/scenes/a.scene.json").write_text(json.dumps({"objects": [{"model": str(MODEL)}]}))
    call("cmake", "-S", "host", "-B", "host/build", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON", *options)
    call("cmake", "--build", "host/build", "--parallel", os.cpu_count())


@pytest.mark.parametrize("build", ["release", "shared"])
def test_find_package_and_pkg_config(build, check_picture):
    prefix = Path("prefix").absolute()
    call("cmake", "--install", ROOT / "build" / build, "--prefix", prefix)
    build_host(f"-DCMAKE_PREFIX_PATH={prefix}")
    check_picture("host/build/host_minimal")
    check_picture("host/build/own_libraries", models=[MODEL])
    assert subprocess.run(["ctest", "--test-dir", "host/build"], capture_output=True).returncode != 0
    call(prefix / "bin/rastile", "test", "host/scenes", "--update")
    assert "no; it needs" not in call(prefix / "bin/rastile", "--version", "--verbose")
    assert "golden/a" in call("ctest", "--test-dir", "host/build")

    # The host's own floating-point flags must not change a byte.
    flags = call(
        "pkg-config", "--cflags", "--libs", "rastile", env={**os.environ, "PKG_CONFIG_PATH": prefix / "lib/pkgconfig"}
    )
    call(
        "g++", "-std=c++20", "-O1", "-march=native", "-ffast-math", "host/minimal.cpp", "-o", "minimal", *flags.split()
    )
    check_picture("./minimal", env={"LD_LIBRARY_PATH": prefix / "lib"})


def test_the_shared_library_exports_only_the_api():
    symbols = call(
        "nm", "-DC", "--defined-only", "--format=just-symbols", ROOT / "build/shared/librastile.so"
    ).splitlines()
    assert "rastile::version()" in symbols
    assert {
        name
        for name in symbols
        if not name.removeprefix("typeinfo for ").startswith("rastile::") or name.startswith("rastile::detail")
    } == set(re.findall(r"(rastile_\w+)\(", (ROOT / "include/rastile/rastile.h").read_text()))


def test_a_c_compiler_alone_can_use_the_shared_library(check_picture):
    library = ROOT / "build/shared"
    call(
        "cc", "-std=c99", ROOT / "examples/minimal.c", f"-I{ROOT}/include", f"-L{library}", "-lrastile", "-o", "minimal"
    )
    check_picture("./minimal", env={"LD_LIBRARY_PATH": library})


def test_ctypes_gets_the_commands_bytes_and_errors(run):
    library = ctypes.CDLL(ROOT / "build/shared/librastile.so")
    library.rastile_error.restype = ctypes.c_char_p

    def c(name, *arguments):
        function = getattr(library, f"rastile_{name}")
        function.restype = ctypes.c_void_p
        return ctypes.c_void_p(function(*arguments))

    def flags(*words):
        return (ctypes.c_char_p * (len(words) + 1))(*(word.encode() for word in words), None)

    def bytes_of(name, *arguments):
        size = ctypes.c_size_t()
        address = c(name, *arguments, ctypes.byref(size))
        return ctypes.string_at(address, size.value)

    assert not c("load_file", b"absent.glb", None)
    assert run("render", "absent.glb", status=2).stderr == f"rastile: error: {library.rastile_error().decode()}\n"
    renderer, scene = c("renderer_new", None), c("load_file", bytes(MODEL), None)
    frame = c("render", renderer, scene, flags("size", "96x64", "shadows", "true", "depth", "true"))
    run("render", MODEL, "--size", "96x64", "--shadows", "--depth", "depth.npy", "-o", "out.png")
    assert bytes_of("encode", frame, b"png", None) == Path("out.png").read_bytes()
    assert bytes_of("frame_array", frame, b"depth") == Path("depth.npy").read_bytes()[-4 * 96 * 64 :]
    for kind, handle in ("frame", frame), ("scene", scene), ("renderer", renderer):
        c(f"{kind}_free", handle)


def test_a_host_with_aligned_glm_types_does_not_compile():
    flags = ["-DGLM_FORCE_DEFAULT_ALIGNED_GENTYPES", "-DGLM_FORCE_INTRINSICS", f"-I{ROOT}/include", "-fsyntax-only"]
    done = subprocess.run(["g++", "-std=c++20", *flags, ROOT / "examples/minimal.cpp"], capture_output=True, text=True)
    assert done.returncode != 0 and "GLM's default types" in done.stderr


def test_fetch_content(repository, check_picture):
    build_host(f"-DRASTILE_URL={repository}", "-DCMAKE_BUILD_TYPE=Release")
    check_picture("host/build/host_minimal")
    commands = json.loads(Path("host/build/compile_commands.json").read_text())
    (flags,) = [entry["command"].split() for entry in commands if entry["file"].endswith("host/minimal.cpp")]
    assert [flag for flag in flags if flag.startswith(("-W", "-f", "-m", "-D"))] == ["-DNDEBUG"]


def test_the_debian_package_installs_and_renders(check_picture):
    call("cpack", "--config", ROOT / "build/release/CPackConfig.cmake", "-B", "package")
    (package,) = Path("package").absolute().glob("*.deb")
    call("apt-get", "install", "--simulate", package)
    # Into a root of its own, whose database knows the system's packages, so that the system is left alone.
    root = Path("root").absolute()
    (root / "var/lib/dpkg").mkdir(parents=True)
    shutil.copy("/var/lib/dpkg/status", root / "var/lib/dpkg")
    call(
        "dpkg",
        f"--root={root}",
        f"--log={root}/log",
        "--force-not-root",
        "--force-bad-path",
        "--no-triggers",
        "--install",
        package,
    )
    check_picture(root / "usr/bin/rastile", "render", before_output=["-o"])
    for name in ("doc/rastile/docs/python.md", "man/man1/rastile.1", "bash-completion/completions/rastile"):
        assert (root / "usr/share" / name).exists()


def test_pip_builds_a_wheel_from_git_and_installs_it(repository, check_picture):
    call(sys.executable, "-m", "venv", "--system-site-packages", "venv")
    call("venv/bin/pip", "wheel", "--no-build-isolation", "--no-index", "--no-deps", f"git+{repository}")
    metadata = zipfile.ZipFile(*Path().glob("rastile-*.whl"))
    (name,) = [name for name in metadata.namelist() if name.endswith("METADATA")]
    assert re.search(r"^Requires-Dist: numpy[^<\n]*$", metadata.read(name).decode(), re.MULTILINE)
    call("venv/bin/pip", "install", "--no-index", *Path().glob("rastile-*.whl"))
    check_picture("venv/bin/python", "-c", "import sys, rastile; rastile.render(sys.argv[1]).save(sys.argv[2])")
    assert (
        len(
            [
                path
                for path in Path("venv").glob("lib/*/site-packages/rastile/*")
                if path.name in ("py.typed", "_core.pyi")
            ]
        )
        == 2
    )
