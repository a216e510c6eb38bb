"""Models that are given as bytes, and the names that a file offers."""

import io
import pickle

import pytest
from builders import QUAD, SQUARE_OBJ, Gltf, centre, plain, write

import rastile

TEXTURED = f"mtllib m.mtl\nusemtl m\n{SQUARE_OBJ}{QUAD}".encode()
FILES = {"m.mtl": b"newmtl m\nmap_Kd maps\\red.png\n", "maps/red.png": plain((255, 0, 0))}


@pytest.mark.parametrize("kind", [bytes, bytearray, memoryview])
def test_bytes_give_the_file_s_picture(assets, kind):
    scene = rastile.load(kind((assets / "gyroscope.glb").read_bytes()), up_axis="z")
    expected = rastile.render(assets / "gyroscope.glb", size=32, time=1, up_axis="z")
    assert rastile.compare(expected, rastile.render(scene, size=32, time=1))


def test_named_files_come_from_the_reader_and_travel_in_a_pickle():
    scene = rastile.load(TEXTURED, read_file=lambda name: FILES.get(name))
    assert centre(scene) == centre(pickle.loads(pickle.dumps(scene))) == (255, 0, 0, 255)


def test_no_file_is_opened():
    for name, content in FILES.items():
        write(name, content)
    with pytest.warns(UserWarning, match="m.mtl"):
        assert centre(rastile.load(TEXTURED)) != (255, 0, 0, 255)


def test_a_reader_s_fault_comes_back_as_it_is():
    with pytest.raises(KeyError, match="m.mtl"):
        rastile.load(TEXTURED, read_file={}.__getitem__, strict=True)
    with pytest.raises(TypeError, match="bytes or None for 'm.mtl', not str"):
        rastile.load(TEXTURED, read_file=lambda name: "newmtl m")
    with pytest.raises(TypeError, match="given as bytes"):
        rastile.load(write("m.obj", TEXTURED), read_file=FILES.get)
    with pytest.raises(TypeError, match=r"\.read\(\)"):
        rastile.load(io.BytesIO(TEXTURED))
    with pytest.raises(TypeError, match="rastile.load first"):
        rastile.render(TEXTURED)
    with pytest.raises(rastile.Error, match="cut short at 40"):
        rastile.load(Gltf().binary()[:40])


def test_a_scene_lists_what_its_file_offers():
    model = Gltf()
    model["extensions"] = {"KHR_materials_variants": {"variants": [{"name": "oak"}, {"name": "ash"}]}}
    model.add("cameras", {"name": "close", "type": "perspective", "perspective": {"yfov": 1, "znear": 0.1}})
    model["scenes"] = [{"name": "shop", "nodes": [0, model.add("nodes", {"camera": 0})]}, {"nodes": [0]}]
    scene = rastile.load(model.binary())
    assert (scene.variants, scene.cameras, scene.scenes) == (["oak", "ash"], ["close"], ["shop", ""])
    assert rastile.Scene().variants == rastile.Scene().cameras == []
