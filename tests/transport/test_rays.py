"""`shadows` under an environment, and `trace`, against arithmetic."""

import subprocess
import sys

import numpy as np
import pytest
from builders import FACES, SQUARE, front, level, picture, write
from solids import LINEAR, ball, box, light

import rastile

CLEAR = dict(color="#fff", roughness=0, transmission=1, thickness=1)


def about_y(degrees):
    sine, cosine = np.sin(np.radians(degrees)), np.cos(np.radians(degrees))
    return np.array([[cosine, 0, sine], [0, 1, 0], [-sine, 0, cosine]])


def card(corners, color, **material):
    return rastile.Mesh(corners, FACES, color=color, unlit=True, **material)


def edge_in(row):
    """Where a row from −1 to 1 changes from its first value to its last."""
    return -1 + 2 * np.mean(np.abs(row - row[0]) < np.abs(row - row[-1]))


@pytest.mark.parametrize("mode", [{"trace": False, "shadows": True}, {}])
@pytest.mark.parametrize(
    "material",
    [{"roughness": 1}, {"roughness": 0.3}, {"metallic": 1, "roughness": 0}, {"metallic": 1, "roughness": 0.3}, CLEAR],
)
def test_white_things_vanish_in_a_white_furnace(material, mode):
    material = {"color": "#fff", **material}
    balls = [ball((x, 0, 0), 0.45, **material) for x in (-0.46, 0.46)]
    seen = light(*balls, size=48, background="environment", **mode)[..., :3]
    assert np.abs(seen - 1).mean() < 0.005 and np.abs(seen - 1).max() < 0.06


def test_a_mirror_shows_what_is_outside_the_picture_where_its_image_lies():
    """At 45°, the mirror sends the ray at x along +X, at a depth of −x."""
    mirror = rastile.Mesh(SQUARE * 2 @ about_y(45).T, FACES, color="#fff", metallic=1, roughness=0)
    wall = card((SQUARE + (1, 0, 0)) @ about_y(-90).T + (3, 0, -0.25), "#f00")
    row = light(mirror, wall, size=64)[32, :, :3]
    assert edge_in(row[:, 1]) == pytest.approx(0.25, abs=0.02)
    assert row[10] == pytest.approx([1, 0, 0], abs=0.01) and row[60] == pytest.approx([1, 1, 1], abs=0.01)


@pytest.mark.parametrize("ior", [1.33, 1.5, 2.4])
def test_a_slab_shifts_an_edge_by_snells_law(ior):
    thickness, before = 0.8, np.radians(40)
    inside = np.arcsin(np.sin(before) / ior)
    shift = thickness * np.sin(before - inside) / np.cos(inside)
    slab = box((3, 3, thickness / 2), about_y(40), ior=ior, **CLEAR)
    half = card((SQUARE + (1, 0, 0)) * 5 + (0, 0, -4), "#000")
    row = light(slab, half, size=128, background="environment")[64, :, 0]
    assert edge_in(row) == pytest.approx(shift, abs=0.02)


@pytest.mark.parametrize("depth", [0.25, 1, 2])
def test_glass_absorbs_by_the_distance_travelled_and_not_by_its_stated_thickness(depth):
    left = np.array([0.8, 0.5, 0.2])
    slab = box((2, 2, depth / 2), attenuation_color=level(left) / 255, attenuation_distance=1, **CLEAR)
    passed, mirrored = left**depth, 0.04
    expected = mirrored + (1 - mirrored) ** 2 * passed / (1 - mirrored * passed)
    assert light(slab, background="environment")[8, 8, :3] == pytest.approx(expected, abs=0.01)


def test_glass_shows_glass_and_what_is_inside_it():
    tinted = ball(radius=0.5, **{**CLEAR, "color": "#f00"})
    red, green, _ = light(box(1, **CLEAR), tinted, background="environment")[8, 8, :3]
    assert red > 0.9 and green < 0.15


def test_a_ray_passes_the_holes_of_a_cut_out_and_blends_a_translucent_surface():
    mirror = rastile.Mesh(SQUARE, FACES, color="#fff", metallic=1, roughness=0)
    behind_the_eye = SQUARE * 2 + (0, 0, 6)
    assert light(mirror, card(behind_the_eye, "#000", opacity=0.25))[8, 8, 0] == pytest.approx(0.75, abs=0.01)
    texels = np.array([[(0, 0, 0, 255)] * 8 + [(0, 0, 0, 0)] * 8], np.uint8)
    fence = card(behind_the_eye, "#fff", uvs=SQUARE[:, :2] / 2 + 0.5, texture=texels)
    assert light(mirror, fence)[8, [2, 13], 0] == pytest.approx([0, 1], abs=0.01)


def test_glass_that_stands_exactly_on_a_table_shows_the_table():
    table = card(SQUARE * 9 - (0, 0, 1), "#f00")
    seen = light(box(1, **CLEAR), table, eye=(0.3, 0.2, 5), ortho=1, size=32, background="white")
    assert seen[..., 1].max() < 0.06 and seen[..., 0].min() > 0.9


@pytest.mark.parametrize("panes, tint", [(1, 0.015), (24, 1)])
def test_the_background_never_shows_through_a_wall_behind_glass(panes, tint):
    glass = {**CLEAR, "color": [level(tint) / 255] * 3, "reflection": 0}
    stack = [rastile.Mesh(SQUARE * 2 + (0, 0, z / 20), FACES, **{**glass, "thickness": 0}) for z in range(panes)]
    assert light(*stack, card(SQUARE * 3 - (0, 0, 1), "#000"), background="white")[8, 8, 0] < 0.002


def test_a_label_in_the_plane_of_its_surface_makes_no_hole():
    pane = rastile.Mesh(SQUARE * 2 + (0, 0, 1), FACES, **{**CLEAR, "thickness": 0})
    seen = light(pane, card(SQUARE * 2, "#000", opacity=0.5), card(SQUARE * 2, "#000"), size=32, background="white")
    assert seen[..., 0].max() < 0.06


def test_a_mirror_shows_a_shadow_that_the_camera_cannot_see():
    scene = rastile.Scene()
    scene.add(rastile.Mesh(SQUARE * 2 @ about_y(45).T, FACES, color="#fff", metallic=1, roughness=0))
    scene.add(rastile.Mesh(SQUARE * 2 @ about_y(-90).T + (6, 0, 0), FACES, color="#fff", reflection=0))
    scene.add(rastile.Mesh(SQUARE * 0.3 @ about_y(-90).T + (3, 3, 0), FACES))
    scene.add_light("directional", **{"from": (-1, 1, 0)})
    column = front(scene, **LINEAR, trace=True, environment_intensity=0).float_color[:, 8, 0]
    assert column[8] < 0.05 and column[1] == pytest.approx(0.5**0.5, abs=0.05)  # a little light bounces


def test_lines_behind_traced_glass_get_a_note():
    scene = rastile.Scene()
    scene.add(box(0.5, **CLEAR))
    assert not front(scene, **LINEAR, trace=True).notes
    scene.add(rastile.load(write("wire.obj", "v 0 0 -1\nv 1 1 -1\nl 1 2\n")))
    assert "lines and points" in front(scene, **LINEAR, trace=True).notes[0]


def test_a_pictured_background_stays_sharp_behind_a_pane():
    pixels = np.zeros((16, 16, 3))
    pixels[:, 8] = 255
    pane = rastile.Mesh(SQUARE * 2, FACES, **{**CLEAR, "thickness": 0, "reflection": 0})
    row = light(pane, background=write("line.png", picture(pixels)), samples=4)[3, :, 0]
    assert row[7:10] == pytest.approx([0, 1, 0], abs=0.02)


def test_clear_glass_is_as_transparent_as_it_transmits():
    assert light(box((2, 2, 0.1), **CLEAR))[8, 8, 3] < 0.1


@pytest.mark.parametrize("scale", [0.01, 1, 300])
@pytest.mark.parametrize("mode", [{"trace": False, "shadows": True}, {}])
def test_bounced_light_has_the_colour_of_what_blocks_the_sky(mode, scale):
    """A wall hides half the sky from its foot. In red light both are white, so none of that is lost."""
    floor = rastile.Mesh(SQUARE[:, [0, 2, 1]] * (1, 1, -1) * scale, FACES, color="#fff", reflection=0)
    wall = rastile.Mesh((SQUARE + (0, 1, 0)) * scale, FACES, color="#f00", reflection=0)
    view = dict(eye=(0, scale, 0.04 * scale), target=(0, 0, 0.04 * scale), ortho=0.06 * scale)
    red, green, _ = light(floor, wall, **view, **mode)[8, 8, :3]
    assert green == pytest.approx(0.52, abs=0.05) and red == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("mode", [{"trace": False, "shadows": True}, {}])
def test_a_white_floor_under_a_low_black_roof_is_dark(mode):
    roof = rastile.Mesh(SQUARE * 2 + (0, 0, 0.1), FACES, color="#000", reflection=0)
    floor = rastile.Mesh(SQUARE * 2, FACES, color="#fff", reflection=0)
    assert light(floor, roof, eye=(0, 0, 0.05), ortho=0.5, **mode)[..., :3].max() < 0.02


def test_a_contact_shadow_is_found_in_a_scene_a_thousand_times_as_wide():
    """Below the centre of a ball of radius r at height h, the hidden share of the sky is r² / h²."""
    street = rastile.Mesh(SQUARE * 500, FACES, color="#fff", reflection=0)
    black = ball((0, 0, 0.6), 0.5, color="#000", reflection=0)
    seen = light(street, black, eye=(0, 0, 0.05), ortho=0.1)[8, 8, 0]
    assert seen == pytest.approx(1 - (0.5 / 0.6) ** 2, abs=0.05)


def test_a_traced_frame_leaves_nothing_behind_for_the_next(assets):
    look = dict(size=40, environment="studio")
    scene = rastile.load(assets / "showcase.scene.json")
    before = rastile.render(scene, **look, trace=False)
    traced = rastile.render(scene, **look, trace=True)
    assert not rastile.compare(before, traced) and rastile.compare(before, rastile.render(scene, **look, trace=False))


@pytest.mark.parametrize("layers, opacity", [(1, 0.5), (12, 0.25)])
def test_translucent_roofs_stop_the_share_of_the_sky_that_the_densest_does(layers, opacity):
    floor = rastile.Mesh(SQUARE * 2, FACES, color="#fff", roughness=1, reflection=0)
    roofs = [rastile.Mesh(SQUARE * 900 + (0, 0, 6 + i), FACES, color="#000", opacity=opacity) for i in range(layers)]
    seen = light(floor, *roofs, size=48, near=1, trace=False, shadows=True)
    assert seen[16:32, 16:32, 0].mean() == pytest.approx(1 - opacity, abs=0.04)


def test_traced_light_fits_a_thread_with_a_small_stack(assets):
    script = """
import sys, threading, rastile
threading.stack_size(256 * 1024)
draw = lambda: print(rastile.render(sys.argv[1], size=96, trace=True, threads=1).color.shape)
threading.Thread(target=draw).start()
"""
    done = subprocess.run(
        [sys.executable, "-c", script, assets / "showcase.scene.json"], capture_output=True, text=True
    )
    assert (done.returncode, done.stdout) == (0, "(96, 96, 4)\n")
