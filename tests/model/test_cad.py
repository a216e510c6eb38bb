"""STEP and IGES."""

import json
import os
import zipfile
from pathlib import Path

import numpy as np
import pytest
from builders import centre, front, write
from builders_cad import Step, iges_square, step_cube

import rastile

RED, GREEN, BLUE, GREY = (255, 0, 0, 255), (0, 255, 0, 255), (0, 0, 255, 255), (204, 204, 204, 255)


@pytest.fixture(autouse=True)
def has_module(needs):
    needs("cad")


def assembly(*files):
    """Of parts in other files, side by side."""
    step = Step()
    whole = step.product("whole")
    for number, file in enumerate(files):
        step.place(step.elsewhere(f"part{number}", file), whole, (3 * number, 0, 0))
    return step.text()


def test_units_become_millimetres_and_a_lone_file_stands_up(run):
    assert np.array(rastile.load(step_cube(".CENTI.").encode()).bounds) == pytest.approx(
        np.array([[-10] * 3, [10] * 3])
    )
    step = Step()
    step.product("cube", step.paint(step.cube(top_color=(0, 0, 1)), (1, 0, 0)))
    write("m.STP", step.text())
    colors = [rastile.render("m.STP", size=8, views=view, shader="unlit").color[4, 4] for view in ("top", "front")]
    assert list(map(tuple, colors)) == [BLUE, RED]
    assert json.loads(run("info", "m.STP", "--json").stdout)["format"] == "STEP"


def test_an_assembly_shares_its_meshes_and_names_its_products(run):
    step = Step()
    whole, row, cube = (
        step.product("whole"),
        step.product("row"),
        step.product("cube", step.paint(step.cube(), (0, 1, 0))),
    )
    for part, owner, offset in ((cube, row, (-2, 0, 0)), (cube, row, (2, 0, 0)), (row, whole, (0, 2, 0))):
        step.place(part, owner, offset)
    step.place(step.product("pin", step.cylinder()), whole, (2, -2, 0))
    report = json.loads(run("info", write("m.step", step.text()), "--json").stdout)
    assert (report["instances"], report["meshes"], report["part_names"]) == (3, 2, ["whole", "row", "cube", "pin"])
    frame = front("m.step", ortho=8, object_ids=True, strict=True)
    assert frame.object_ids[4::8, 4::8].tolist() == [[0, 1], [-1, 2]]
    assert [tuple(frame.color[y, 12]) for y in (4, 12)] == [GREEN, GREY]
    assert front("m.step", ortho=8, hide="row").color[:8, :, 3].max() == 0


def test_a_cylinder_has_exact_normals_and_only_its_rims_for_edges():
    step = Step()
    step.product("pin", step.cylinder())
    side = dict(size=64, eye=(5, 0, 0), target=(0, 0, 0), up=(0, 0, 1), ortho=2.5)
    frame = rastile.render(write("m.step", step.text()), normals=True, depth=True, edges=True, shader="unlit", **side)
    points = frame.points()[frame.mask] * (1, 1, 0)
    assert np.linalg.norm(points, axis=1) == pytest.approx(1, abs=0.006)
    assert frame.normals[frame.mask] == pytest.approx(points / np.linalg.norm(points, axis=1, keepdims=True), abs=1e-3)
    assert (frame.color[9:55, 8:56, 0] == 204).all() and frame.color[6, 32, 0] < 150


def test_iges(run):
    scene = rastile.load(iges_square().encode(), strict=True)
    assert np.array(scene.bounds) == pytest.approx(np.array([[-25.4, -25.4, 0], [25.4, 25.4, 0]]), abs=1e-5)
    assert centre(scene) == RED
    done = run("render", write("m.igs", iges_square()), "--size=8")
    assert done.stdout + done.stderr == "rastile: wrote m.png\n"


def test_parts_in_other_files_obey_the_asset_root(run):
    write("in/parts/a.stp", assembly("deep.stp")), write("in/parts/deep.stp", step_cube()), write(
        "outside.stp", step_cube()
    )
    write("in/m.stp", assembly("parts/a.stp", "../outside.stp", os.path.abspath("outside.stp")))
    assert len(rastile.load("in/m.stp", strict=True).meshes) >= 2
    with pytest.warns(UserWarning, match="'../outside.stp' is outside the asset root"):
        assert len(rastile.load("in/m.stp", asset_root="in").meshes) == 1
    # The library itself would follow a name of any kind.
    write("outside.dat", step_cube())
    with pytest.raises(rastile.Error):
        rastile.load(write("in/n.stp", assembly(os.path.abspath("outside.dat"))), asset_root="in")


def test_an_assembly_in_an_archive_and_one_that_holds_itself():
    with zipfile.ZipFile("a.zip", "w") as archive:
        archive.writestr("cad/part.stp", step_cube())
        archive.writestr("cad/top.stp", assembly("part.stp", "part.stp"))
    scene = rastile.load("a.zip", strict=True)
    assert scene.bounds[1][0] == 4 and scene.notes == []
    with pytest.raises(rastile.Error, match="m.stp"):
        rastile.load(write("m.stp", assembly("m.stp")))


def test_skip_unchanged_knows_an_assembly_s_parts(run):
    def status():
        run("batch", "m.stp", "--out-dir", "out", "--size=8", "--skip-unchanged")
        return json.loads(Path("out/manifest.jsonl").read_text())["status"]

    write("m.stp", assembly("part.stp")), write("part.stp", step_cube())
    assert [status(), status()] == ["ok", "skipped"]
    write("part.stp", step_cube(".CENTI."))
    assert status() == "ok"


def test_a_damaged_file_gets_one_error_with_its_line_and_nothing_else(run):
    text = step_cube()
    for name, content in (("m.step", text[: len(text) // 2]), ("m.igs", iges_square()[:300])):
        done = run("render", write(name, content), status=2)
        assert done.stdout == "" and done.stderr.count("\n") == 1 and name in done.stderr
    line = text[: len(text) // 2].count("\n") + 1
    assert any(f"m.step:{near}: " in run("render", "m.step", status=2).stderr for near in (line - 1, line, line + 1))


def test_without_the_module_the_message_says_what_to_install(run):
    write("in/m.step", step_cube()), write("in/a.obj", "v 0 0 0\n")
    without = {**os.environ, "RASTILE_CAD_MODULE": "absent.so"}
    assert "libocct-data-exchange-dev" in run("render", "in/m.step", status=2, env=without).stderr
    done = run("batch", "in", "--out-dir", "out", "--size=8", env=without)
    assert "1 rendered, 0 skipped, 0 failed; 1 passed over" in done.stdout and "libocct" in done.stderr


def test_parts_with_one_name_in_two_folders_and_a_name_with_escapes():
    write("a/row.stp", assembly("Geh\\X2\\00E4\\X0\\use.stp")), write("a/Gehäuse.stp", step_cube())
    write("b/row.stp", assembly("Geh\\X2\\00E4\\X0\\use.stp")), write("b/Gehäuse.stp", step_cube(".CENTI."))
    scene = rastile.load(write("m.stp", assembly("b/row.stp", "a/row.stp")), strict=True)
    assert np.abs(scene.vertices[:, 1]).max() == 10 and np.abs(scene.vertices[:, 1]).min() == 1


def test_a_faulty_part_is_named():
    write("good.stp", step_cube()), write("cut.stp", step_cube()[:900])
    for part, words in (("cut.stp", r"cut.stp:\d+: "), ("c.CATPart", "'c.CATPart' is not in a STEP file")):
        with pytest.warns(UserWarning, match=words):
            assert len(rastile.load(write("m.stp", assembly("good.stp", part))).faces) == 12


@pytest.mark.filterwarnings("ignore")
def test_no_missing_entity_ends_the_program():
    lines = step_cube().splitlines()
    refused = []
    for kind in ("CARTESIAN_POINT", "VECTOR", "EDGE_LOOP", "DIRECTION", "VERTEX_POINT", "PLANE"):
        lost = next(line for line in lines if f"={kind}(" in line.replace(" ", ""))
        with pytest.raises(rastile.Error) as raised:
            rastile.load(write("m.stp", "\n".join(line for line in lines if line != lost)), strict=True)
        refused.append(lost.split("=")[0].strip() in str(raised.value))
    assert all(refused)


def test_a_damaged_iges_file_gives_its_place():
    with pytest.raises(rastile.Error, match="m.igs:6: it is cut short"):
        rastile.load(write("m.igs", iges_square()[: 81 * 6]))
    with pytest.raises(rastile.Error, match="m.igs: the entity D1 is damaged"):
        rastile.load(write("m.igs", iges_square().replace("128,1,1,1,1", "128,9,9,1,1")))


def test_the_iges_files_that_come_with_the_library_have_no_faults():
    samples = sorted(Path("/usr/share/opencascade/data/iges").glob("*.iges")) or pytest.skip("they are not installed")
    assert all(len(rastile.load(sample, strict=True).faces) > 1000 for sample in samples)
