"""The page, with the browser's own drags, drops, touches and keys."""

import base64
import io
import os
import re
import shutil
import subprocess
import zipfile
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.ui import Select, WebDriverWait

from builders import Gltf, write
from builders_cad import step_cube

ROOT = Path(__file__).resolve().parents[2]


class Page:
    def __init__(self, browser):
        self.browser = browser

    def __getitem__(self, name):
        return self.browser.find_element("id", name)

    def wait(self, condition):
        return WebDriverWait(self.browser, 60, 0.05).until(lambda _: condition())

    def drop(self, *paths):
        data = {"items": [], "files": [str(Path(path).absolute()) for path in paths], "dragOperationsMask": 1}
        for kind in "dragEnter", "dragOver", "drop":
            self.browser.execute_cdp_cmd("Input.dispatchDragEvent", {"type": kind, "x": 300, "y": 300, "data": data})

    def touch(self, kind, *points):
        touches = [{"x": x, "y": y} for x, y in points]
        self.browser.execute_cdp_cmd("Input.dispatchTouchEvent", {"type": kind, "touchPoints": touches})

    def finished(self, words=""):
        """The picture on the screen, once the command has these words. The command must give the same."""
        self.wait(lambda: self["error"].text or (self["save"].is_enabled() and re.search(words, self["command"].text)))
        assert self["error"].text == ""
        address = self.browser.execute_script("return arguments[0].toDataURL()", self["picture"])
        shown = np.array(Image.open(io.BytesIO(base64.b64decode(address.split(",")[1]))))
        command = self["command"].get_property("textContent").replace("npx rastile", '"$RASTILE"', 1)
        subprocess.run(["sh", "-c", command], check=True)
        assert np.array_equal(shown, Image.open("picture.png").convert("RGBA"))
        return shown


@pytest.fixture
def page(browser, serve):
    browser.set_window_size(900, 640)
    browser.get(serve(ROOT / "build/dist/page"))
    yield Page(browser)
    assert all(re.fullmatch(r"GET /([\w-]+\.(js|css|wasm))?", request) for request in serve.requests)
    assert [entry for entry in browser.get_log("browser") if entry["level"] == "SEVERE"] == []


def test_a_dropped_folder_is_orbited_zoomed_and_saved(page, browser, assets):
    os.makedirs("it's mine/Textures")
    for name in "vase.obj", "vase.mtl":
        shutil.copy(assets / name, "it's mine")
    shutil.copy(assets / "vase.png", "it's mine/Textures/VASE.PNG")
    page.drop("it's mine")
    first = page.finished("vase.obj")
    assert "is taken to mean" in page["messages"].text

    watch = "new MutationObserver(() => widths.push(picture.width)).observe(picture, {attributes: true})"
    browser.execute_script(f"window.widths = []; {watch}")
    ActionChains(browser).click_and_hold(page["picture"]).move_by_offset(40, 10).move_by_offset(
        40, 10
    ).release().perform()
    assert not np.array_equal(first, page.finished("--azimuth"))
    assert min(browser.execute_script("return widths")) <= first.shape[1] / 2 + 1

    browser.execute_cdp_cmd(
        "Input.dispatchMouseEvent", {"type": "mouseWheel", "x": 300, "y": 300, "deltaX": 0, "deltaY": -400}
    )
    Select(page["look"]).select_by_value("shadows")
    last = page.finished("--shadows.*--viewport")

    browser.execute_cdp_cmd(
        "Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": os.path.abspath("saved")}
    )
    page["save"].click()
    page.wait(lambda: os.path.exists("saved/picture.png"))
    assert np.array_equal(Image.open("saved/picture.png").convert("RGBA"), last)


def test_keys_and_touches_steer_it(page, assets):
    shutil.copy(assets / "gyroscope.glb", "-a.glb")
    page["files"].send_keys(os.path.abspath("-a.glb"))
    page.finished("glb")
    page["picture"].send_keys(Keys.ARROW_RIGHT, Keys.ARROW_UP, "-")
    page.finished("--azimuth 40 --elevation 27 --fill")
    page["animation"].send_keys(Keys.ARROW_DOWN)
    page["time"].send_keys(Keys.PAGE_UP)
    page.finished("--animation spin --time 0.4")

    page["reset"].send_keys(Keys.ENTER)
    for step in ("touchStart", (200, 200)), ("touchMove", (260, 200)), ("touchEnd",):
        page.touch(*step)
    page.finished(r"--azimuth \d+ --elevation 22 -o")
    for step in ("touchStart", (200, 200), (300, 200)), ("touchMove", (150, 200), (350, 200)), ("touchEnd",):
        page.touch(*step)
    page.finished("--viewport")


def test_fbx_in_an_archive_and_step_open(page):
    with zipfile.ZipFile("download.zip", "w") as archive:
        archive.write(ROOT / "tests/fuzz/corpus/fbx/seed-rig-binary", "source/rig.fbx")
    page.drop("download.zip")
    page.finished("download.zip")
    page.drop(write("cube.step", step_cube()))
    page.finished("cube.step")


def test_names_stay_text_and_errors_are_shown(page):
    name = "-<img src=x onerror=alert(1)> '$(touch hacked)'"
    model = Gltf()
    model.add("materials", {"pbrMetallicRoughness": {"baseColorFactor": [1, 0, 0, 1], "metallicFactor": 0}})
    model["extensions"] = {"KHR_materials_variants": {"variants": [{"name": name}]}}
    model.primitive["extensions"] = {"KHR_materials_variants": {"mappings": [{"material": 1, "variants": [0]}]}}

    page.drop(write("<b>bad.obj", "v 0 0 0\nf 1 2 3\n"))
    assert page.wait(lambda: page["error"].text).startswith("<b>bad.obj:2: ")
    page.drop(write("lone.obj", "mtllib <i>.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"))
    assert "<i>.mtl" in page.wait(lambda: "whole folder" in page["messages"].text and page["messages"].text)
    assert page.browser.find_elements("css selector", "i") == []
    page.drop(write("$HOME <i>.glb", model.binary()))
    page.wait(lambda: not page["error"].text)
    page.finished("HOME")
    Select(page["variant"]).select_by_visible_text(name)
    shown = page.finished("--variant")
    red, green = shown[shown.shape[0] // 2, shown.shape[1] // 2, :2].astype(int)
    assert red > green + 100 and not os.path.exists("hacked")
    assert page.browser.find_elements("css selector", "img, b, i") == []
