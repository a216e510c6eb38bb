"""--refine."""

import numpy as np
import pytest
from builders import FACES, SQUARE, front, level

import rastile

DATA = dict.fromkeys(("depth", "normals", "object_ids", "triangle_ids", "barycentrics"), True)


def roughness_of(levels):
    """What is left of a patch once a smooth fall of light is taken away."""
    y, x = np.mgrid[-1 : 1 : levels.shape[0] * 1j, -1 : 1 : levels.shape[1] * 1j].reshape(2, -1)
    smooth = np.stack([x**i * y**j for i in range(5) for j in range(5 - i)], 1)
    return np.std(levels.ravel() - smooth @ np.linalg.lstsq(smooth, levels.ravel(), rcond=None)[0])


def test_glass_comes_close_to_a_much_larger_picture(assets):
    def draw(size, **more):
        return rastile.render(assets / "ring.scene.json", size=size, focus="stone", float_color=True, **more)

    truth = level(draw(384).float_color[..., :3].reshape(48, 8, 48, 8, 3).mean((1, 3)))
    plain, refined = (np.std(draw(48, refine=refine).color[..., :3] - truth) for refine in (1, 3))
    assert refined < plain / 2


def test_a_daylit_wall_is_half_as_mottled(assets):
    view = dict(size=160, eye=(-1, 1.9, 0), target=(2, 1.9, 1.2), fov=18, trace=True, exposure=2, float_color=True)
    plain, refined = (
        level(rastile.render(assets / "room.obj", refine=refine, **view).float_color[..., 1]) for refine in (1, 3)
    )
    assert roughness_of(refined) < roughness_of(plain) / 2
    assert refined.mean() == pytest.approx(plain.mean(), rel=0.03)


@pytest.mark.parametrize("refine", [2, 3, 4])
def test_threads_instruction_sets_and_crops_change_no_byte_and_data_stays(assets, refine):
    def draw(**settings):
        camera = dict(intrinsics=(90, 90, 20, 14), eye=(20, 25, 70), target=(0, 3, 0))
        keys = {"size": (40, 30), "background": "transparent", "float_color": True, **camera, **DATA, **settings}
        return rastile.render(assets / "ring.scene.json", **keys)

    whole, plain = draw(refine=refine), draw()
    crop = draw(refine=refine, size=(21, 17), viewport=(-9, -5, 40, 30), threads=1, simd="scalar")
    assert (crop.color == whole.color[5:22, 9:30]).all() and (crop.float_color == whole.float_color[5:22, 9:30]).all()
    assert (whole.color != plain.color).any()
    assert all((getattr(whole, name) == getattr(plain, name)).all() for name in DATA)


def test_an_edge_is_averaged_as_light_with_no_fringe():
    # It covers half of the pixels in column 8.
    white = rastile.Mesh(SQUARE + (-1 + 1 / 16, 0, 0), FACES, color="#fff")
    assert front(white, refine=2).color[8, 7:10].tolist() == [[255] * 4, [255, 255, 255, 128], [0] * 4]
    assert front(white, refine=2, background="black").color[8, 8, 0] == round(float(level(0.5)))


def test_only_four_levels_exist():
    with pytest.raises(rastile.Error, match="from 1 to 4"):
        front(rastile.Mesh(SQUARE, FACES), refine=5)


def test_a_distorting_lens_is_refined_too(assets):
    lens = dict(size=24, intrinsics=(25, 25, 12, 12), distortion=(0.1, 0, 0, 0), depth=True)
    plain, refined = (rastile.render(assets / "knot.obj", refine=refine, **lens) for refine in (1, 2))
    assert (plain.depth == refined.depth).all()
    assert rastile.compare(plain, refined, min_psnr=30) and not rastile.compare(plain, refined, tolerance=2)
