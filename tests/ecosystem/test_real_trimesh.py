"""What trimesh itself makes of files and arrays."""

import pickle

import numpy as np
import pytest
import trimesh
from builders import FACES, SQUARE, Gltf, centre, front, level
from PIL import Image
from trimesh.path.entities import Arc, Line
from trimesh.visual import TextureVisuals
from trimesh.visual.material import MultiMaterial, PBRMaterial, SimpleMaterial

import rastile

RED, BLUE = (255, 0, 0, 255), (0, 0, 255, 255)


def scene_of(model):
    scene = rastile.Scene()
    scene.add(model)
    return scene


def square(**visual):
    return trimesh.Trimesh(SQUARE, FACES, visual=TextureVisuals(**visual), process=False)


@pytest.mark.parametrize("dtype, most", [("f4", 1), ("u1", 255), ("u2", 65535)])
@pytest.mark.parametrize("is_textured", [False, True])
def test_vertex_colours_multiply_the_material(dtype, most, is_textured):
    model = Gltf(pbrMetallicRoughness={"baseColorFactor": [1, 0.4, 1, 1]})
    if is_textured:
        model["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"] = model.texture([[(255, 255, 0)]])
    colors = np.tile([0.2, 1, 0.6, 0.2], (4, 1)) * most
    model.attributes["COLOR_0"] = model.accessor(colors, dtype, normalized=most > 1)
    expected = (*level(np.array([0.2, 0.4, 0 if is_textured else 0.6])), 255)
    assert centre(scene_of(trimesh.load(model.save()))) == pytest.approx(expected, abs=1)


def test_each_face_has_its_own_material_and_keeps_its_id():
    materials = MultiMaterial([PBRMaterial(baseColorFactor=RED), SimpleMaterial(diffuse=BLUE)])
    scene = pickle.loads(pickle.dumps(scene_of(square(material=materials, face_materials=[1, 0]))))
    scene.nodes[0].vertices = SQUARE * 0.9
    frame = front(scene, triangle_ids=True)
    assert [tuple(frame.color[frame.triangle_ids == face][0]) for face in (0, 1)] == [BLUE, RED]
    with pytest.raises(rastile.Error, match="face_materials"):
        scene_of(square(material=materials, face_materials=[0, 2]))


def test_merged_primitives_keep_their_materials():
    model = Gltf(pbrMetallicRoughness={"baseColorFactor": [1, 0, 0, 1]})
    blue = model.add("materials", {"pbrMetallicRoughness": {"baseColorFactor": [0, 0, 1, 1]}})
    model["meshes"][0]["primitives"] = [
        {**model.primitive, "indices": model.accessor(face, "u2"), "material": material}
        for face, material in zip(FACES, (0, blue))
    ]
    color = front(scene_of(trimesh.load(model.save(), merge_primitives=True))).color
    assert [tuple(color[12, 12]), tuple(color[3, 3])] == [RED, BLUE]


def test_a_path_has_a_colour_for_each_entity():
    corners = [(-1, 0.56, 0), (0, 0.56, 0), (0, -1, 0)]
    path = trimesh.path.Path3D([Line([0, 1]), Line([1, 2])], np.add(corners, (0.06, 0, 0)), colors=[RED, BLUE])
    color = front(scene_of(path)).color
    assert [tuple(color[3, 4]), tuple(color[12, 8])] == [RED, BLUE]


def test_a_flat_path_is_drawn_with_its_curves():
    circle = trimesh.path.Path2D([Arc([0, 1, 2], closed=True)], [(0.8, 0), (0, 0.8), (-0.8, 0)])
    rows, columns = front(scene_of(circle), size=100).mask.nonzero()
    assert np.hypot(rows - 49.5, columns - 49.5) == pytest.approx(40, abs=1.5) and np.ptp(rows) >= 78


@pytest.mark.parametrize("mode", ["I;16", "I"])
def test_a_texture_of_16_bits(mode):
    image = Image.new(mode, (4, 4), 100 * 257)
    for material in PBRMaterial(baseColorTexture=image), SimpleMaterial(image=image):
        assert centre(scene_of(square(uv=np.zeros((4, 2)), material=material))) == (100, 100, 100, 255)


def test_only_a_real_texture_without_uvs_gets_a_note(caplog):
    scene_of(square())
    assert not caplog.text
    scene_of(square(material=PBRMaterial(baseColorTexture=Image.new("RGB", (2, 2), "red"))))
    assert "no UVs" in caplog.text


def test_an_empty_path_adds_nothing():
    assert centre(scene_of(trimesh.Scene([square(), trimesh.path.Path3D()])))[3] == 255
