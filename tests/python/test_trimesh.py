"""Stand-ins with the attributes, types and defaults of trimesh 4's classes."""

from types import SimpleNamespace as Object

import numpy as np
import pytest
from builders import FACES, SQUARE, centre, front, level
from PIL import Image

import rastile


def shown(model, **settings):
    scene = rastile.Scene()
    scene.add(model)
    return centre(scene, **settings)


def square(material, uv=None):
    return Object(vertices=SQUARE, faces=FACES, visual=Object(kind="texture", uv=uv, material=material))


def pbr(factor=None, mode=None, texel=None, cutoff=None):
    image = texel and Image.new("RGBA", (2, 2), texel)
    material = Object(
        baseColorFactor=factor and np.uint8(factor), baseColorTexture=image, alphaMode=mode, alphaCutoff=cutoff
    )
    return square(material, np.zeros((4, 2)) if texel else None)


def test_a_cloud_needs_no_colours():
    none = np.empty((0, 4), np.uint8)
    cloud = Object(vertices=np.zeros((1, 3)), colors=none, visual=Object(kind="vertex", vertex_colors=none))
    assert shown(cloud)[3] == 255


@pytest.mark.parametrize(
    "diffuse, texel, expected",
    [
        ((200, 30, 0), None, (200, 30, 0)),
        ((102,) * 3, (9, 99, 199), (9, 99, 199)),
        ((255, 0, 255), (9, 99, 199), (9, 0, 199)),
    ],
)
def test_kd_is_read_as_in_an_mtl_file(diffuse, texel, expected):
    material = Object(diffuse=np.uint8([*diffuse, 255]), image=texel and Image.new("RGB", (2, 2), texel))
    assert shown(square(material, np.zeros((4, 2)) if texel else None)) == (*expected, 255)


def test_a_base_colour_factor_is_linear():
    assert np.allclose(shown(pbr((128, 55, 0, 255)))[:3], level(np.array([128, 55, 0]) / 255), atol=0.6)


@pytest.mark.parametrize(
    "mode, cutoff, alpha",
    [("OPAQUE", None, 255), (None, None, 255), ("BLEND", None, 102), ("MASK", None, 0), ("MASK", 0.3, 255)],
)
def test_the_alpha_mode_counts(mode, cutoff, alpha):
    for model in pbr((255, 255, 255, 102), mode, None, cutoff), pbr(None, mode, (255, 255, 255, 102), cutoff):
        assert abs(int(shown(model)[3]) - alpha) <= 1


def test_a_scene_places_its_geometry():
    class Graph(dict):
        nodes_geometry = ["left", "right"]

    def moved(x):
        return np.array([[0.5, 0, 0, x], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])

    graph = Graph(left=(moved(-0.5), "red"), right=(moved(0.5), "blue"))
    scene = rastile.Scene()
    scene.add(Object(graph=graph, geometry=dict(red=pbr((255, 0, 0, 255)), blue=pbr((0, 0, 255, 255)))), id=4)
    frame = front(scene, object_ids=True)
    assert frame.rgb[8, [2, 13]].tolist() == [[255, 0, 0], [0, 0, 255]] and np.all(frame.object_ids == 4)
