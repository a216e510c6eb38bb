import os
import shutil
import subprocess
from pathlib import Path

import pytest


@pytest.fixture
def assets():
    return Path(__file__).resolve().parent.parent / "assets"


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def needs(run):
    """Skips the test if the build lacks an optional format."""

    def needs(name):
        if f"{name:9}no" in run("--version", "--verbose").stdout:
            pytest.skip(f"this build has no {name}")

    return needs


@pytest.fixture
def run():
    """Runs the command, and checks its exit status."""

    def run(*words, status=0, text=True, **options):
        done = subprocess.run(
            [os.environ["RASTILE"], *map(str, words)], capture_output=True, text=text, timeout=120, **options
        )
        assert done.returncode == status, (done.stdout, done.stderr)
        return done

    return run


@pytest.fixture
def encoders():
    """The folder of the npm packages that scripts/test installs."""
    folder = Path(__file__).resolve().parent.parent / "build/npm/tests/node_modules"
    if not folder.is_dir():
        pytest.skip("run scripts/test once, to install the reference encoders")
    return folder


@pytest.fixture
def browser():
    from selenium import webdriver
    from selenium.webdriver.chrome.service import Service

    options = webdriver.ChromeOptions()
    flags = "--headless --disable-gpu --disable-quic --no-first-run"
    flags += " --disable-background-networking --disable-component-update --disable-sync"
    for flag in flags.split() + ["--window-size=1200,900"] + ["--no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(flag)
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as driver:
        yield driver
