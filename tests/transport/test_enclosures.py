"""Shells and rooms, whose winding does not say where the light is."""

import numpy as np
import pytest
from builders import FACES, SQUARE, sphere
from solids import LINEAR, ball, box, light

import rastile

MODES = [{"trace": False, "shadows": True, "cull": "back"}, {"trace": True, "cull": "back"}]
INSIDE = dict(size=48, eye=(0.8, 0, 0.8), target=(-0.5, -0.6, -0.5), **LINEAR)


def inside_out(mesh, **material):
    return rastile.Mesh(mesh.vertices, mesh.faces[:, ::-1], **material)


def scene_of(*meshes):
    scene = rastile.Scene()
    for mesh in meshes:
        scene.add(mesh)
    return scene


@pytest.mark.parametrize("mode", MODES)
def test_an_outline_shell_does_not_black_out_its_model(mode):
    points, faces = sphere()
    shell = rastile.Mesh(points * 0.85, faces[:, ::-1], color="#000")
    body = ball(radius=0.8, color="#fff", roughness=1)
    seen = light(body, shell, size=48, **mode)[24, 24, :3]
    assert seen == pytest.approx([1, 1, 1], abs=0.05)


@pytest.mark.parametrize("mode", MODES)
def test_a_white_room_is_lit_through_its_culled_wall_and_black_from_inside(mode):
    room = inside_out(box(1), color="#fff", roughness=1)
    assert light(room, size=48, **mode)[24, 24, :3] == pytest.approx([1, 1, 1], abs=0.15)
    within = rastile.render(scene_of(room), **INSIDE, **mode)
    assert within.float_color[..., :3].max() < 0.01 and "closed room" in within.notes[0]


def test_a_room_that_is_seen_from_inside_keeps_its_shadows():
    roofless = inside_out(box(1, without=[4]), color="#fff", roughness=1)
    table = rastile.Mesh(SQUARE[:, [0, 2, 1]] * 0.6 + (-0.3, -0.9, -0.3), FACES, color="#000")
    above_floor = {**INSIDE, "eye": (0.8, -0.95, 0.8), "target": (-0.3, -1, -0.3), **MODES[1]}
    bare, shaded = (rastile.render(scene_of(roofless, *more), **above_floor) for more in ([], [table]))
    assert bare.float_color[25, 24, 0] > 0.5 > 2 * shaded.float_color[25, 24, 0] and not bare.notes


def test_double_sided_walls_bounce_light_whichever_way_they_face():
    look = dict(color="#ddd", roughness=1)
    pictures = []
    for room in box(1, **look), inside_out(box(1), **look):
        scene = scene_of(room)
        scene.add_light("point", position=(0, 0.5, 0))
        pictures.append(rastile.render(scene, trace=True, **INSIDE).float_color[..., :3])
    direct = rastile.render(scene, shadows=True, **INSIDE).float_color[..., :3]
    assert pictures[0].mean() == pytest.approx(pictures[1].mean(), rel=0.03) and pictures[0].mean() > 2 * direct.mean()
    assert np.abs(pictures[0] - pictures[1]).max() < 0.2 * pictures[0].mean()


def test_many_small_outlines_stay_lit_from_every_side():
    points, faces = sphere(8)
    scene = rastile.Scene()
    for x, z in np.ndindex(4, 4):
        pose = np.c_[np.eye(3), [9 * x, 0, 9 * z]]
        scene.add(rastile.Mesh(points, faces, color="#fff"), pose, id=1)
        scene.add(rastile.Mesh(points * 1.05, faces[:, ::-1], color="#000"), pose, id=2)
    frames = rastile.render_many(scene, azimuth=[0, 50, 170], size=160, object_ids=True, **LINEAR, **MODES[0])
    assert np.percentile(frames.float_color[frames.object_ids == 1][:, 0], 10) > 0.3
