import json
import os
import shlex
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest
from selenium import webdriver

AWKWARD = "a <img src=x onerror=alert(1)> & \"b\" 'c' $(d)"


@pytest.fixture
def write_case(assets):
    def write_case(name, color="#808080", **more):
        path = Path("cases", f"{name}.scene.json")
        path.parent.mkdir(parents=True, exist_ok=True)
        objects = [{"model": str(assets / "cube.obj"), "material": {"color": color}}]
        path.write_text(json.dumps({"objects": objects, "render": {"size": "64x48", "shader": "unlit"}, **more}))

    return write_case


def test_from_a_missing_golden_image_to_an_approved_change(run, write_case):
    os.mkdir("cases")
    assert "no test cases" in run("test", "cases", status=1).stdout
    write_case("a")
    write_case("deep/b")
    assert "no golden image" in run("test", "cases", status=1).stdout
    assert not list(Path("cases").rglob("*.golden.png"))
    run("test", "cases", "--update")

    write_case("a", "#828080")
    write_case("deep/b", "#838080")
    before = Path("cases/a.golden.png").read_bytes()
    report = run("test", "cases", status=1).stdout
    assert "cases/deep/b.diff.png" in report and report.endswith("1 passed, 1 failed\n")
    run("test", "cases", "--only", "a")
    run("test", "cases", "--only", "cases/a.scene.json", "--junit", "new/results.xml")
    run("test", "cases", "--only", "b", status=1)
    run("test", "cases", "--only", "nothing", status=1)
    run("test", "cases", "--tolerance", "3")
    run("test", "cases", "--update")
    assert Path("cases/a.golden.png").read_bytes() == before and not list(Path("cases").rglob("*.diff.png"))

    write_case("a", "#828080", compare={"tolerance": 0})
    run("test", "cases", status=1)
    run("test", "cases", "--tolerance", "2")


def test_reports_keep_names_as_text_and_the_page_works(run, write_case, browser):
    write_case("0 fine")
    write_case(AWKWARD)
    run("test", "cases", "--update")
    write_case(AWKWARD, "#ff0000")
    Path("cases/00 broken.scene.json").write_text('{"<b>": 1}')
    run("test", "cases", "--junit", "junit.xml", "--report", "report.html", status=1)
    cases = {
        case.get("name"): [child.tag for child in case] for case in ElementTree.parse("junit.xml").iter("testcase")
    }
    assert cases == {"0 fine": [], AWKWARD: ["failure"], "00 broken": ["error"]}

    shutil.move("cases", "elsewhere")  # the page needs no other file
    browser.get(Path("report.html").absolute().as_uri())
    shutil.move("elsewhere", "cases")
    assert [name.text for name in browser.find_elements("css selector", ".name")] == ["00 broken", AWKWARD, "0 fine"]

    def find(selector):
        return browser.find_element("css selector", f".failed {selector}")

    assert find(".golden").location["x"] < find(".actual").location["x"] < find(".diff").location["x"]
    find("button[data-mode=swipe]").click()
    find("input").send_keys(webdriver.Keys.RIGHT)
    assert find(".golden img").location == find(".actual img").location
    assert "51%" in find(".actual .frame").value_of_css_property("clip-path")
    find("button[data-mode=blink]").click()
    assert find(".actual").value_of_css_property("animation-name") == "blink"
    find("option[value='8']").click()
    assert find(".golden img").size["width"] == 8 * 64
    assert find(".golden img").value_of_css_property("image-rendering") == "pixelated"

    run(*shlex.split(find("code").text)[1:])
    assert run("test", "cases", status=1).stdout.endswith("2 passed, 1 failed\n")
