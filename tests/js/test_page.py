"""The page, with the browser's own drags, drops, touches and keys."""

import base64
import io
import json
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

from builders import QUAD, SQUARE_OBJ, Gltf, plain, write
from builders_3mf import on_plates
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
    assert all(re.fullmatch(r"GET /([\w-]+\.(js|css|wasm|glb))?", request) for request in serve.requests)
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
    page.finished("--azimuth 40 --elevation 27 --zoom")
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


def middle(picture):
    return picture[picture.shape[0] // 2, picture.shape[1] // 2, :3].astype(int)


def covered(picture):
    return (picture != picture[0, 0]).any(-1)


def test_files_that_are_no_model_join_the_open_one(page):
    page.drop(write("m.obj", "mtllib m.mtl\nusemtl m\n" + SQUARE_OBJ + QUAD))
    page.finished("m.obj")
    page["picture"].send_keys(Keys.ARROW_LEFT)
    page.finished("--azimuth 30")
    page.drop(write("m.mtl", "newmtl m\nmap_Kd t.png\n"), write("t.png", plain((255, 0, 0))))
    page.wait(lambda: page["messages"].text == "")
    assert middle(page.finished("--azimuth 30")).argmax() == 0

    page.drop(write("blue.png", plain((0, 0, 255))))
    assert "under Texture" in page.wait(lambda: page["hint"].text)
    Select(page["texture"]).select_by_visible_text("blue.png")
    assert middle(page.finished("--texture ./blue.png")).argmax() == 2
    page.drop(write("sky.hdr", b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 2 +X 4\n" + bytes([200, 200, 200, 128] * 8)))
    page.finished("--texture ./blue.png --environment ./sky.hdr .*--azimuth 30")

    model = Gltf()
    page.drop(write("m.gltf", model.text("m.bin")))
    assert "m.bin" in page.wait(lambda: page["error"].text)
    assert not page["copy"].is_enabled()
    page.drop(write("m.bin", model.data))
    page.wait(lambda: not page["error"].text)
    page.finished("m.gltf")


def test_an_animation_moves_within_one_framing_and_plays(page):
    model = Gltf()
    model.animate({"node": 0, "path": "translation"}, [0, 1], [(0, 0, 0), (6, 0, 0)])
    page.drop(write("m.glb", model.binary()))
    page.finished("m.glb")
    page["animation"].send_keys(Keys.ARROW_DOWN)
    first = covered(page.finished("--time 0 "))
    page["time"].send_keys(Keys.END)
    assert not (first & covered(page.finished("--time 1 "))).any()
    page["play"].click()
    times = set()
    page.wait(lambda: times.add(page["time"].get_property("value")) or len(times) > 3)
    page["play"].click()
    page.finished("--time")


def test_a_scene_file_keeps_its_look_and_its_camera(page):
    write("m.obj", SQUARE_OBJ + QUAD)
    settings = {"eye": [-6, 1, 7], "target": [0, 0.5, 0], "fov": 30, "shadows": True, "ground": True}
    page.drop(write("m.scene.json", json.dumps({"objects": [{"model": "m.obj"}], "render": settings})))
    page.wait(lambda: page["error"].text)
    page.drop("m.obj")
    page.wait(lambda: not page["error"].text)
    page.finished("m.scene.json")
    assert Select(page["look"]).first_selected_option.text == "Its own"
    Select(page["look"]).select_by_value("plain")
    before = covered(page.finished("--shadows=false"))
    page["picture"].send_keys(Keys.ARROW_LEFT, Keys.ARROW_RIGHT)
    assert (before != covered(page.finished("--eye -6,1,7 --target 0,0.5,0"))).mean() < 1e-3


def test_the_sample_zooms_out_under_shadows_and_has_parts(page, assets):
    shutil.copy(assets / "gyroscope.glb", ".")
    page["sample"].click()
    page.finished("gyroscope.glb")
    Select(page["look"]).select_by_value("shadows")
    Select(page["environment"]).select_by_value("tent")
    before = covered(page.finished("--shadows.*tent")).any(1).sum()
    page["picture"].send_keys("-")
    assert covered(page.finished("--zoom")).any(1).sum() < before
    page.browser.find_element("css selector", "summary").click()
    page["parts"].find_elements("css selector", "input")[-1].click()
    page.finished("--hide")
    page["copy"].click()
    page.wait(lambda: page["copy"].text == "Copied")
    controls = page.browser.find_elements("css selector", "button, select, summary, #parts label")
    assert min(control.size["height"] for control in controls if control.is_displayed()) >= 44


def test_a_note_names_the_control_for_plates(page):
    page.drop(write("m.3mf", on_plates(0, 5)))
    page.finished("m.3mf")
    assert "“Plate: 1”" in page["messages"].text and "--" not in page["messages"].text
    Select(page["plate"]).select_by_value("2")
    page.finished("--plate 2")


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
