import gzip
import json

import numpy as np
import pytest
from builders import FACES, SQUARE, Gltf, centre, front, level, write

import rastile

RED, GREEN = (255, 0, 0), (0, 255, 0)


def base(*factor):
    return {"pbrMetallicRoughness": {"baseColorFactor": list(factor)}}


def bounds(model, **moment):
    scene = rastile.load(model.save())
    if moment:
        scene.pose(**moment)
    return np.array(scene.bounds)


def test_every_container_is_known_by_its_content():
    model = Gltf(**base(0.2, 0.5, 1, 1))
    write("dätä 1.bin", model.data)
    for content in (model.binary(), model.text(), model.text("d%C3%A4tä%201.bin"), gzip.compress(model.binary())):
        assert centre(write("model.obj", content)) == pytest.approx((*level([0.2, 0.5, 1]), 255), abs=0.6)


def test_interleaved_normalised_and_sparse_accessors():
    model = Gltf()
    records = np.zeros(4, [("color", "u1", 4), ("position", "<i2", 4)])
    records["color"], records["position"][:, :3] = (51, 0, 255, 255), SQUARE * 32767
    shared = {"bufferView": model.view(records.tobytes(), byteStride=12), "count": 4, "normalized": True}
    sparse = {"count": 1, "indices": {"bufferView": model.view(b"\2"), "componentType": 5121}}
    sparse["values"] = {"bufferView": model.view(np.array([32767, 32767, -32767], "<i2").tobytes())}
    model.attributes["COLOR_0"] = model.add("accessors", {**shared, "componentType": 5121, "type": "VEC4"})
    model.attributes["POSITION"] = model.add(
        "accessors", {**shared, "byteOffset": 4, "componentType": 5122, "type": "VEC3", "sparse": sparse}
    )
    assert bounds(model).tolist() == [[-1, -1, -1], [1, 1, 0]]
    assert centre("m.glb") == pytest.approx((level(0.2), 0, 255, 255), abs=1)


@pytest.mark.parametrize(
    "mode, counts", enumerate([(0, 0, 4), (0, 2, 0), (0, 4, 0), (0, 3, 0), (1, 0, 0), (2, 0, 0), (2, 0, 0)])
)
def test_primitive_modes(run, mode, counts):
    model = Gltf()
    model.primitive.update(mode=mode, indices=model.accessor([0, 1, 2] if mode == 4 else [0, 1, 2, 3], "u1"))
    info = json.loads(run("info", model.save(), "--json").stdout)
    assert (info["triangles"], info["lines"], info["points"]) == counts


def test_nodes_compose_keep_their_front_when_mirrored_and_give_their_index_as_id():
    model = Gltf()
    model["nodes"] = [
        {"children": [1, 2], "scale": [0.5, 1, 1]},
        {"mesh": 0, "translation": [-1, 0, 0], "scale": [-1, 1, 1]},
        {"mesh": 0, "translation": [1, 0, 0], "rotation": [0, 1, 0, 0]},
    ]
    assert front(model.save(), object_ids=True).object_ids[8].tolist() == [1] * 8 + [-1] * 8
    assert front("m.glb", object_ids=True, double_sided=True).object_ids[8].tolist() == [1] * 8 + [2] * 8


@pytest.mark.parametrize(
    "keys, alpha",
    [
        ({}, 255),
        ({"alphaMode": "MASK", "alphaCutoff": 0.3}, 255),
        ({"alphaMode": "MASK"}, 0),
        ({"alphaMode": "BLEND"}, 102),
    ],
)
def test_alpha_modes(keys, alpha):
    model = Gltf(**keys)
    model["materials"][0]["pbrMetallicRoughness"] = {"baseColorTexture": model.texture([[(*RED, 102)]])}
    assert centre(model.save(), quiet=True) == ((*RED, alpha) if alpha else (0, 0, 0, 0))


@pytest.mark.parametrize(
    "wrap, quarters",
    [(10497, [RED, GREEN, RED, GREEN]), (33648, [RED, GREEN, GREEN, RED]), (33071, [RED, GREEN, GREEN, GREEN])],
)
def test_a_map_has_its_own_uv_set_sampler_and_transform(wrap, quarters):
    model = Gltf()
    model.attributes["TEXCOORD_1"] = model.accessor([(0, 0), (0, 0), (1, 0), (1, 0)])
    texture = {**model.texture([[RED, GREEN]], wrapS=wrap, magFilter=9728), "texCoord": 1}
    texture["extensions"] = {"KHR_texture_transform": {"scale": [2, 1]}}
    model["materials"][0]["pbrMetallicRoughness"] = {"baseColorTexture": texture}
    assert [tuple(pixel) for pixel in front(model.save()).rgb[14::-4, 8]] == quarters


@pytest.mark.parametrize("min_filter, grey", [(9728, 255), (9987, 188)])
def test_a_sampler_may_ask_for_no_mipmaps(min_filter, grey):
    model, stripes = Gltf(), np.zeros((1, 48, 3))
    stripes[:, 1::2] = 255
    model["materials"][0]["pbrMetallicRoughness"] = {"baseColorTexture": model.texture(stripes, minFilter=min_filter)}
    assert centre(model.save())[0] == pytest.approx(grey, abs=1)


def test_a_normal_map_points_up_the_picture_with_given_or_missing_tangents():
    model = Gltf()
    model["materials"][0]["normalTexture"] = model.texture([[(128, 218, 218)]])
    model.attributes["NORMAL"] = model.accessor([(0, 0, 1)] * 4)
    assert front(model.save(), normals=True).normals[8, 8] == pytest.approx((0, 0.707, 0.707), abs=0.01)
    model.attributes["TANGENT"] = model.accessor([(0, 1, 0, 1)] * 4)
    assert front(model.save(), normals=True).normals[8, 8] == pytest.approx((-0.707, 0, 0.707), abs=0.01)


@pytest.mark.parametrize(
    "interpolation, x", [("STEP", 0), ("LINEAR", 1), ("CUBICSPLINE", 4 * 0.15625 + 2 * 3 * 0.140625)]
)
def test_interpolation_and_the_ends_of_a_clip(interpolation, x):
    model = Gltf()
    keys = [0, 0, 3, 0, 4, 0] if interpolation == "CUBICSPLINE" else [0, 4]
    model.animate({"node": 0, "path": "translation"}, [1, 3], [(key, 0, 0) for key in keys], interpolation)
    assert [bounds(model, time=time)[0, 0] + 1 for time in (0, 1.5, 9)] == pytest.approx([0, x, 4])


def test_morph_targets_come_before_the_skin():
    model = Gltf()
    model.primitive["targets"] = [{"POSITION": model.accessor([(0, 0, 2)] * 4)}]
    model.attributes["JOINTS_0"] = model.accessor([(0, 1, 0, 0)] * 4, "u1")
    model.attributes["WEIGHTS_0"] = model.accessor([(1, 0, 0, 0)] * 2 + [(0.5, 0.5, 0, 0)] * 2)
    model["nodes"] = [{"mesh": 0, "skin": 0, "translation": [9, 9, 9]}, {}, {"scale": [3, 3, 3]}]
    model.update(scenes=[{"nodes": [0, 1, 2]}], skins=[{"joints": [1, 2]}])
    model.animate({"node": 0, "path": "weights"}, [0, 1], [0, 1])
    assert bounds(model, time=0.5).tolist() == [[-2, -1, 1], [2, 2, 2]]


def test_variants_visibility_instancing_and_pointers():
    model = Gltf(**base(1, 0, 0, 1))
    model["extensions"] = {"KHR_materials_variants": {"variants": [{"name": "green"}]}}
    mapping = {"material": model.add("materials", base(0, 1, 0, 1)), "variants": [0]}
    model.primitive["extensions"] = {"KHR_materials_variants": {"mappings": [mapping]}}
    pointer = {"KHR_animation_pointer": {"pointer": "/materials/0/pbrMetallicRoughness/baseColorFactor"}}
    model.animate({"path": "pointer", "extensions": pointer}, [0, 1], [(1, 0, 0, 1), (0, 0, 1, 1)])
    assert [centre(model.save(), **keys)[:3] for keys in ({}, {"variant": "green"}, {"time": 1})] == [
        RED,
        GREEN,
        (0, 0, 255),
    ]
    model["extensionsUsed"] = ["EXT_mesh_gpu_instancing", "KHR_node_visibility"]
    copies = {"attributes": {"TRANSLATION": model.accessor([(0, 0, 0), (5, 0, 0)])}}
    model["nodes"] = [{"mesh": 0, "extensions": {"EXT_mesh_gpu_instancing": copies}, "children": [1]}]
    model["nodes"].append(
        {"mesh": 0, "translation": [0, 7, 0], "extensions": {"KHR_node_visibility": {"visible": False}}}
    )
    assert bounds(model).tolist() == [[-1, -1, 0], [6, 1, 0]]


def test_the_files_camera_and_light():
    model = Gltf(
        pbrMetallicRoughness={"baseColorFactor": [0.5, 0.5, 0.5, 1], "metallicFactor": 0},
        extensions={"KHR_materials_specular": {"specularFactor": 0}},
    )
    model["cameras"] = [{"name": "near", "type": "perspective", "perspective": {"yfov": np.pi / 2, "znear": 0.1}}]
    model["extensions"] = {"KHR_lights_punctual": {"lights": [{"type": "directional", "intensity": np.pi}]}}
    model["nodes"].append({"camera": 0, "translation": [0, 0, 2], "extensions": {"KHR_lights_punctual": {"light": 0}}})
    model["scenes"][0]["nodes"].append(1)
    frame = rastile.render(model.save(), size=16, camera="near", depth=True, environment_intensity=0, tone_map="none")
    assert frame.mask.sum() == 64 and frame.depth[8, 8] == pytest.approx(2)
    assert frame.rgb[8, 8] == pytest.approx([level(0.5)] * 3, abs=0.6)


@pytest.mark.parametrize(
    "damage, cause",
    [
        (lambda model: model["accessors"][0].update(count=10**8), r"accessors\[0\]"),
        (lambda model: model["bufferViews"][0].update(byteOffset=10**6), r"bufferViews\[0\]"),
        (
            lambda model: model.primitive.update(indices=model.accessor(FACES.ravel() + 2, "u2")),
            r"indices|accessors\[3\]",
        ),
        (lambda model: model["nodes"][0].update(children=[0]), r"nodes\[0\]"),
        (lambda model: model.update(extensionsRequired=["EXT_made_up"]), "EXT_made_up"),
    ],
)
def test_a_damaged_file_names_the_place(damage, cause):
    model = Gltf()
    damage(model)
    with pytest.raises(rastile.Error, match=f"m.glb.*({cause})"):
        rastile.load(model.save())


def test_uris_stay_inside_the_asset_root_and_urls_are_not_fetched():
    model = Gltf()
    write("outside.bin", model.data)
    for uri, cause in (("../outside.bin", "asset root"), ("https://example.invalid/a.bin", "URL")):
        with pytest.raises(rastile.Error, match=cause):
            rastile.load(write("root/m.gltf", model.text(uri)), asset_root="root")
    model["extensionsUsed"] = ["EXT_made_up"]
    with pytest.warns(UserWarning, match="EXT_made_up"):
        rastile.load(model.save())


def test_a_scene_files_material_outlasts_a_pose():
    model = Gltf(alphaMode="BLEND", **base(1, 0, 0, 1))
    pointer = {"KHR_animation_pointer": {"pointer": "/materials/0/pbrMetallicRoughness/baseColorFactor"}}
    model.animate({"path": "pointer", "extensions": pointer}, [0, 1], [(1, 0, 0, 1), (0, 0, 1, 0.4)])
    model.animate({"node": 0, "path": "scale"}, [0, 1], [(1, 1, 1), (2, 2, 2)])
    still = Gltf(**base(1, 0, 0, 1))
    still.animate({"node": 0, "path": "scale"}, [0, 1], [(1, 1, 1), (2, 2, 2)])
    for each, steps in ((model, [(0, 102), (1, 255)]), (still, [(0, 255)])):
        objects = [{"model": each.save(), "material": {"color": "#00ff00"}}]
        scene = rastile.load(write("m.scene.json", json.dumps({"objects": objects})))
        for animation, alpha in steps:
            scene.pose(animation=animation, time=1)
            assert centre(scene) == (*GREEN, alpha)
