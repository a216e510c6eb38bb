"""The command loads optional libraries only when a file needs them."""

import os
import shutil
import subprocess


def test_only_the_library_that_a_file_needs_is_loaded(assets):
    def loaded(output):
        words = [os.environ["RASTILE"], "render", assets / "cube.obj", "--size", "8", "-o", output]
        log = subprocess.run(words, env={"LD_DEBUG": "files"}, capture_output=True, text=True, check=True).stderr
        return [name for name in ("libwebp", "libtiff", "libOpenEXR", "libdraco", "libzstd") if name in log]

    assert loaded("a.png") == []
    assert loaded("a.webp") == ["libwebp"]
    assert loaded("a.exr") == ["libOpenEXR"]


def test_a_codec_that_cannot_be_loaded_names_its_package(assets):
    command = shutil.copy(os.environ["RASTILE"], os.path.abspath("rastile"))
    done = subprocess.run([command, "render", assets / "cube.obj", "-o", "a.webp"], capture_output=True, text=True)
    assert done.returncode == 2 and "libwebp-dev" in done.stderr and not os.path.exists("a.webp")
    assert "no; it needs libtiff-dev" in subprocess.check_output([command, "--version", "--verbose"], text=True)
