"""The light tent, and worlds in which Z is up."""

import numpy as np
import pytest
from builders import sphere

import rastile

ON_WHITE = dict(size=96, environment="tent", background="white", object_ids=True)


def ball(**settings):
    points, faces = sphere()
    material = {name: settings.pop(name, None) for name in ("color", "metallic", "roughness", "reflection")}
    frame = rastile.render(rastile.Mesh(points, faces, normals=points, **material), **ON_WHITE, **settings)
    return frame.color[..., :3].astype(int), frame.object_ids >= 0


@pytest.mark.parametrize("azimuth", [0, 35, 90, 180, 270])
def test_in_the_tent_chrome_is_bright_with_dark_accents(azimuth):
    pixels, inside = ball(color="#fff", metallic=1, roughness=0.03, azimuth=azimuth)
    assert np.median(pixels[inside]) > 215 and np.percentile(pixels[inside], 2) < 90


def test_in_the_tent_gold_keeps_its_colour():
    pixels, inside = ball(color="#ffe29b", metallic=1, roughness=0.05)
    assert np.median(pixels[inside], 0) == pytest.approx(np.array([255, 226, 155]) * 0.88, abs=14)


@pytest.mark.parametrize("color", [(228, 0, 43), (128, 128, 128), (30, 90, 200)])
def test_in_the_tent_a_matte_colour_stays_close_to_its_own(color):
    pixels, _ = ball(color=np.array(color, np.uint8), metallic=0, roughness=1, reflection=0, tone_map="none")
    assert pixels[48, 48] == pytest.approx(color, abs=6)


def test_in_the_tent_white_keeps_its_outline_and_its_shape():
    pixels, inside = ball(color="#fff", metallic=0, roughness=0.6, samples=1)
    assert pixels[inside].max() <= 247 and np.ptp(pixels[inside]) >= 25


@pytest.mark.parametrize(
    "look",
    [
        {},
        {"ground": True, "shadows": True, "ao": True},
        {"ground": True, "quick_shadows": True, "environment": "studio", "ortho": 2.5},
        {"ground": True, "trace": True, "environment_rotation": 50},
        {"environment": "tent", "background": "environment", "turn": "model", "azimuth": 100},
    ],
)
def test_a_world_with_z_up_looks_like_its_model_stood_up(assets, look):
    knot = rastile.load(assets / "knot.obj")
    points, settings = knot.vertices + (3, 4, 5), {"size": 64, "background": "white", "depth": True, **look}
    stood_up, as_it_is = (
        rastile.render(rastile.Mesh(each, knot.faces, metallic=1, roughness=0.05), environment_up=up, **settings)
        for each, up in ((points[:, [0, 2, 1]] * (1, 1, -1), "y"), (points, "z"))
    )
    assert rastile.compare(stood_up, as_it_is, min_psnr=42)
    assert as_it_is.depth == pytest.approx(stood_up.depth, abs=1e-4)
