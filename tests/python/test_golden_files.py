import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from builders import FACES, SQUARE, front, plain, write

import rastile


def test_compare_takes_images_and_arrays():
    first = np.zeros((8, 8, 3), np.uint8)
    second = first.copy()
    second[2, 3] = 4
    result = rastile.compare(first, second, tolerance=2)
    assert (result.passed, result.differing_pixels, tuple(result.diff[2, 3])) == (False, 1, (255, 0, 0, 255))
    assert result.psnr == pytest.approx(10 * np.log10(255**2 * 64 / 16))
    assert rastile.compare(first, second, ignore=[(0, 0, 1, 1), (3, 2, 1, 1)]).compared_pixels == 62
    assert rastile.compare(first[..., 0] / 8, second[..., 0] / 8, tolerance=0.5) and not rastile.compare(
        first.astype(int), second.astype(int)
    )


def test_depth_and_ids_can_be_pinned(monkeypatch):
    def check(z):
        frame = front(rastile.Mesh(SQUARE + (0, 0, z), FACES), depth=True, triangle_ids=True)
        rastile.assert_golden(frame.triangle_ids, "ids")
        rastile.assert_golden(frame, "frame", pin=["depth"])

    monkeypatch.setenv("RASTILE_UPDATE_GOLDEN", "1")
    check(0)
    monkeypatch.delenv("RASTILE_UPDATE_GOLDEN")
    check(5e-7)
    with pytest.raises(AssertionError, match="frame.depth.actual.npy"):
        check(0.001)


def test_pytest_writes_the_report_and_finds_goldens_beside_the_test():
    test = "def test_a(golden):\n    golden(numpy.full((4, 4), int(os.environ['GREY']), 'u1'), 'grey')\n"
    write("suite/test_a.py", "import numpy, os\n" + test)
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-p",
        "rastile.pytest_plugin",
        "suite",
        "--rastile-report",
        "report.html",
    ]
    for variables, status in (({"GREY": "9", "RASTILE_UPDATE_GOLDEN": "1"}, 0), ({"GREY": "99"}, 1)):
        assert subprocess.run(command, env={**os.environ, **variables}, capture_output=True).returncode == status
    page = Path("report.html").read_text()
    assert Path("suite/golden/grey.golden.png").exists() and "1 failed" in page and 'data-box="0,0,4,4"' in page


def test_the_docs_examples_type_check_and_a_slip_does_not(assets):
    pages = [assets.parent / "README.md", *(assets.parent / "docs").glob("*.md")]
    examples = [code for page in pages for code in re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL)]
    names = [write(f"example{number}.py", code) for number, code in enumerate(examples)]
    write("slip.py", "import rastile\nrastile.render('a.obj', shadwos=True)\n")
    others = "[mypy-distributed.*,cv2.*,pytest.*,mujoco.*,gymnasium.*]\n"
    others += "follow_imports = skip\nignore_missing_imports = True\n"
    write("mypy.ini", "[mypy]\ncheck_untyped_defs = True\n" + others)
    done = subprocess.run([sys.executable, "-m", "mypy", "slip.py", *names], capture_output=True, text=True)
    errors = [line for line in done.stdout.splitlines() if ": error:" in line]
    assert len(names) > 3 and len(errors) == 1 and "shadwos" in errors[0], done.stdout


def test_tests_of_one_name_in_two_classes_have_two_golden_files():
    def run_tests(update=""):
        command = [sys.executable, "-m", "pytest", "-q", "-p", "rastile.pytest_plugin", "test_shop.py"]
        return subprocess.run(
            command, capture_output=True, text=True, env={**os.environ, "RASTILE_UPDATE_GOLDEN": update}
        )

    test = "class Test{}:\n    def test_{}(self, golden):\n        golden(np.full((4, 4, 3), {}, np.uint8))\n"
    tests = [("Chair", "front", 10), ("Table", "front", 200), ("Lamp", "side", 90)]
    write("test_shop.py", "import numpy as np\n" + "".join(test.format(*parts) for parts in tests))
    write("golden/test_shop.test_front.golden.png", plain((10, 10, 10)))
    write("golden/test_shop.test_side.golden.png", plain((90, 90, 90)))
    assert "1 failed, 2 passed" in run_tests().stdout
    run_tests(update="1")
    assert "3 passed" in run_tests().stdout
    assert sorted(path.name.removesuffix(".golden.png") for path in Path("golden").glob("*.golden.png")) == [
        "test_shop.TestChair.test_front",
        "test_shop.TestTable.test_front",
        "test_shop.test_front",
        "test_shop.test_side",
    ]


def test_a_golden_file_with_a_long_name_is_found():
    name = "test_" + "x" * 220
    test = f"class TestChair:\n    def {name}(self, golden):\n        golden(np.zeros((4, 4, 3), np.uint8))\n"
    write("test_shop.py", "import numpy as np\n" + test)
    write(f"golden/test_shop.{name}.golden.png", plain((0, 0, 0)))
    subprocess.run([sys.executable, "-m", "pytest", "-q", "-p", "rastile.pytest_plugin", "test_shop.py"], check=True)
