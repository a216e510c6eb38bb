"""Loaded models as the nodes of a scene: their poses, IDs, environments and materials."""

import pickle

import numpy as np
import pytest
from builders import FACES, SQUARE, Gltf, centre, front

import rastile


def sliding(*names):
    """In its nth animation, it slides n + 1 to the right."""
    model = Gltf()
    for place, name in enumerate(names):
        model.animate({"node": 0, "path": "translation"}, [0, 1], [(0, 0, 0), (place + 1, 0, 0)])
        model["animations"][-1]["name"] = name
    return rastile.load(model.save())


@pytest.mark.parametrize("animation, slid", [("walk", 0), (0, 0), ("spin", 1), (1, 1), (3, 3)])
def test_a_pose_stays_with_its_animation_when_a_node_goes(animation, slid):
    scene = rastile.Scene()
    first, _ = scene.add(sliding("walk")), scene.add(sliding("spin", "2", "spin"))
    scene.pose(animation, 1)
    whole = scene.vertices
    first.visible = False
    assert scene.vertices[:, 0].mean() == pickle.loads(pickle.dumps(scene)).vertices[:, 0].mean() == slid
    first.visible = True
    assert np.array_equal(scene.vertices, whole)
    scene.remove(first)
    assert scene.vertices[:, 0].mean() == slid


def two_squares():
    model = Gltf()
    model["nodes"] = [{"mesh": 0, "scale": [0.5, 1, 1], "translation": [x, 0, 0]} for x in (-0.5, 0.5)]
    model["scenes"] = [{"nodes": [0, 1]}]
    return model.save()


def test_a_triangle_id_names_one_face_of_an_added_model():
    scene = rastile.Scene()
    node = scene.add(two_squares(), id=3)
    for _ in ("as added", "as moved"):
        frame = front(scene, depth=True, triangle_ids=True)
        corners, points = scene.vertices[scene.faces[frame.triangle_ids]], frame.points()
        assert set(frame.triangle_ids.ravel()) == {0, 1, 2, 3}
        assert np.all(corners.min(2) <= points + 1e-4) and np.all(points <= corners.max(2) + 1e-4)
        node.pose = np.diag([-1, 1, 1, 1])


def test_a_default_id_is_not_in_use():
    mesh, scene = rastile.Mesh(SQUARE, FACES), rastile.Scene()
    assert [scene.add(mesh, id=number).id for number in (1, None, None, 0, None)] == [1, 2, 3, 0, 4]
    model = Gltf()
    model.update(nodes=[{}, {"mesh": 0}], scenes=[{"nodes": [1]}])
    loaded = rastile.load(model.save())
    assert loaded.nodes[0].id == 1 and loaded.add(mesh).id == 2


def test_a_hidden_model_brings_no_environment_and_ambient_is_not_ignored_in_silence():
    scene = rastile.from_arrays(SQUARE, FACES)
    alone = front(scene, shader="pbr", ambient=0.9)
    node = scene.add(two_squares(), visible=False)
    for visible in (False, True, False):
        node.visible = visible
        frame = front(scene, shader="pbr", ambient=0.9)
        assert np.array_equal(frame.color, alone.color) != visible
        assert any("ambient does nothing" in note for note in frame.notes) == visible


def test_a_material_that_was_set_holds_through_a_pose():
    model = Gltf(pbrMetallicRoughness={"baseColorFactor": [1, 1, 1, 1]})
    pointer = {"KHR_animation_pointer": {"pointer": "/materials/0/pbrMetallicRoughness/baseColorFactor"}}
    model.animate({"path": "pointer", "extensions": pointer}, [0, 1], [(1, 1, 1, 1), (0, 0, 1, 1)])
    scene = rastile.load(model.save())
    scene.nodes[0].set_material(color="#ff0000")
    assert centre(scene, time=1) == (255, 0, 0, 255)
