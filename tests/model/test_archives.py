"""Models in ZIP archives."""

import io
import json
import os
import pickle
import struct
import zipfile
from pathlib import Path

import builders_3mf
import pytest
from builders import FACES, QUAD, SQUARE, SQUARE_OBJ, Gltf, centre, plain, stl, write

import rastile

RED, GREEN, BLUE = (255, 0, 0, 255), (0, 255, 0, 255), (0, 0, 255, 255)
OBJ = "mtllib m.mtl\nusemtl m\n" + SQUARE_OBJ + QUAD


def zipped(files, method=zipfile.ZIP_DEFLATED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def textured(name, folder=""):
    return {f"{folder}m.obj": OBJ, f"{folder}m.mtl": f"newmtl m\nmap_Kd {name}\n"}


def fault(content, **settings):
    with pytest.raises(rastile.Error) as raised:
        rastile.load(write("a.zip", content), **settings)
    return str(raised.value)


def test_a_model_finds_its_files_among_folders_and_a_mac_s_litter():
    litter = dict.fromkeys(("__MACOSX/box/._m.obj", "box/.hidden.glb", "box/.DS_Store", "empty/"), "\0\5\x16\7")
    files = {**litter, **textured("Maps\\Wood.PNG", "box/"), "box/maps/wood.png": plain(RED), "wood.png": plain(BLUE)}
    scene = rastile.load(write("a.zip", zipped(files)), strict=True)
    assert centre(scene) == centre(rastile.load(zipped(files))) == centre(pickle.loads(pickle.dumps(scene))) == RED
    assert scene.notes == [] and os.listdir() == ["a.zip"]


def test_a_download_with_an_archive_inside_and_its_textures_converted():
    inner = zipped(textured("D:/work/wood.tga"))
    scene = rastile.load(write("a.zip", zipped({"source/m.zip": inner, "textures/wood.jpeg": plain(GREEN)})))
    assert centre(scene) == GREEN and "a.zip/textures/wood.jpeg" in scene.notes[0]
    assert "holds no model" in fault(zipped({"a.zip": zipped({"b.zip": inner})}))


@pytest.mark.parametrize("name, code_page", [("木目.png", "cp932"), ("дуб.png", "cp866"), ("chêne.png", "cp437")])
def test_names_in_old_code_pages(name, code_page):
    stored = name.encode(code_page)
    stand_in = "x" * len(stored)
    assert (
        centre(rastile.load(zipped({**textured(name), stand_in: plain(RED)}).replace(stand_in.encode(), stored))) == RED
    )


@pytest.mark.parametrize("name", ["../secret.png", "ABSOLUTE"])
def test_no_name_leads_out_of_the_archive(name):
    write("secret.png", plain(RED))
    archive = write(
        "in/a.zip", zipped(textured(os.path.abspath("secret.png") if name == "ABSOLUTE" else name, "../../"))
    )
    with pytest.warns(UserWarning, match="outside the asset root"):
        assert centre(archive) != RED


def test_the_best_model_is_chosen_and_entry_chooses_another(run):
    model = Gltf(pbrMetallicRoughness={"baseColorFactor": [0, 0, 1, 1]})
    files = {"part.stl": stl(SQUARE[FACES]), **textured("t.png"), "t.png": plain(RED), "web/m.glb": model.binary()}
    scene = rastile.load(write("a.zip", zipped(files)))
    assert centre(scene) == BLUE and "'web/m.glb' is drawn; --entry can choose 'm.obj', 'part.stl'".replace(
        "--", ""
    ) in scene.notes[0].replace("--", "")
    assert centre("a.zip", entry="M.obj") == RED and centre("a.zip", entry="m.glb") == BLUE
    assert "no entry 'x.obj'; its models are 'web/m.glb', " in fault(zipped(files), entry="x.obj")
    run("render", "a.zip", "--entry", "part.stl", "--size", 16, "-o", "zipped.png")
    run("render", write("part.stl", files["part.stl"]), "--size", 16)
    assert rastile.compare("zipped.png", "part.png")


def test_a_3mf_file_in_an_archive_and_one_that_is_named_as_an_archive():
    package = builders_3mf.archive(builders_3mf.part(builders_3mf.shape()), method=zipfile.ZIP_STORED)
    for content in (package, zipped({"m.3mf": package}, zipfile.ZIP_STORED)):
        assert len(rastile.load(write("a.zip", content)).faces) == 2


def test_two_archives_in_a_scene_keep_their_own_textures():
    for name, color in (("a.zip", RED), ("b.zip", BLUE)):
        write(name, zipped({**textured("t.png"), "t.png": plain(color)}))
    scene = write(
        "s.scene.json", json.dumps({"objects": [{"model": name, "name": name} for name in ("a.zip", "b.zip")]})
    )
    assert [centre(scene, only=name) for name in ("a.zip", "b.zip")] == [RED, BLUE]


def test_what_cannot_be_opened_is_refused_by_name():
    whole = zipped({"m.obj": OBJ})
    entry = whole.index(b"PK\1\2")

    def changed(offset, data):
        return whole[: entry + offset] + data + whole[entry + offset + len(data) :]

    assert "a.zip: m.obj: it is encrypted" in fault(changed(8, b"\1"))
    assert "a.zip: m.obj: it claims 4000000000 bytes" in fault(changed(24, struct.pack("<I", 4 * 10**9)))
    assert "a.zip: m.obj: it is damaged" in fault(changed(16, b"none"))
    assert "cut short" in fault(whole[:entry])
    assert "a.zip/m.obj:1: " in fault(zipped({"m.obj": "f 1 2 3\n"}))
    assert "'m.blend' is a Blender file" in fault(zipped({"m.blend": "BLENDER"}))
    assert "scene file" in fault(zipped({"m.obj": '{"objects": []}'}))
    assert "holds no model" in fault(zipped({}))


def test_a_batch_passes_over_an_archive_with_no_model_unless_it_is_named(run):
    write("in/a.zip", zipped({"m.stl": stl(SQUARE[FACES])})), write("in/a.stl", stl(SQUARE[FACES]))
    write("in/letters.zip", zipped({"a.txt": "Dear", "main.obj": bytes(range(256))}))
    done = run("batch", "in", "--out-dir", "out", "--size=16")
    assert "2 rendered, 0 skipped, 0 failed; 1 passed over" in done.stdout and "letters.zip" in done.stderr
    assert sorted(path.name for path in Path("out").glob("*.png")) == ["a.png", "a.zip.png"]
    assert "main.obj: this is binary data" in run("batch", "in/letters.zip", "--out-dir", "out", status=1).stderr


def test_the_next_best_model_stands_in_for_one_that_cannot_be_read():
    old = b"Kaydara FBX Binary  \0\x1a\0" + struct.pack("<I", 6100)
    with pytest.warns(UserWarning, match=r"a.zip/m.fbx: this is FBX 6.1.*; 'm.stl' is drawn"):
        assert len(rastile.load(write("a.zip", zipped({"m.fbx": old, "m.stl": stl(SQUARE[FACES])}))).faces) == 2


def test_inner_archives_are_folders_beside_a_model_and_a_broken_one_is_noted():
    files = {**textured("t.png"), "maps.zip": zipped({"t.png": plain(RED)}), "docs.zip": "PK\3\4"}
    scene = rastile.load(write("a.zip", zipped(files)), strict=True)
    assert centre(scene) == RED and "docs.zip" in scene.notes[0]
    assert "a.zip/source/m.rar: only ZIP archives are opened" in fault(zipped({"source/m.rar": "Rar!"}))
