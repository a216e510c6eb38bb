"""Holds the pictures and data against MuJoCo's own, drawn on OSMesa."""

import gymnasium
import mujoco
import numpy as np
import pytest
from worlds import WORLDS, all_three, decibels, load

import rastile.mujoco

Flag, Visual = mujoco.mjtRndFlag, mujoco.mjtVisFlag
KINDS = mujoco.Renderer, rastile.mujoco.Renderer


def draw_both(model, data, camera=0, option=None, change=lambda scene: None):
    for kind in KINDS:
        with kind(model, 150, 200) as renderer:
            renderer.update_scene(data, camera, option)
            change(renderer.scene)
            yield all_three(renderer)


def check(theirs, ours, least_decibels=35):
    assert [(array.shape, array.dtype) for array in ours] == [(array.shape, array.dtype) for array in theirs]
    assert decibels(theirs[0], ours[0]) > least_decibels
    assert np.isclose(theirs[1], ours[1], rtol=0.005).mean() > 0.995
    assert (theirs[2] == ours[2]).all(axis=2).mean() > 0.995


@pytest.mark.parametrize("world", WORLDS)
def test_worlds(world):
    check(*draw_both(*load(world)))


@pytest.mark.parametrize("flag", "SHADOW REFLECTION SKYBOX FOG HAZE CULL_FACE SEGMENT".split())
def test_flags(flag):
    def toggle(scene):
        scene.flags[getattr(Flag, f"mjRND_{flag}")] ^= 1

    check(*draw_both(*load("plain"), change=toggle))


@pytest.mark.parametrize("world, flag, least", [("translucent", "ADDITIVE", 30), ("lamps", "WIREFRAME", 22)])
def test_flags_that_are_approximated(world, flag, least):
    def turn_on(scene):
        scene.flags[getattr(Flag, f"mjRND_{flag}")] = 1

    theirs, ours = draw_both(*load(world), change=turn_on)
    check(theirs, ours, least)
    assert decibels(theirs[0], next(draw_both(*load(world)))[0]) < least - 3


@pytest.mark.parametrize(
    "world, flag",
    [("tendon", name) for name in "JOINT COM INERTIA CAMERA LIGHT TRANSPARENT BODYBVH".split()]
    + [("plain", "CONVEXHULL"), ("flexes", "FLEXVERT"), ("flexes", "FLEXSKIN")],
)
def test_decorations(world, flag):
    option = mujoco.MjvOption()
    option.flags[getattr(Visual, f"mjVIS_{flag}")] ^= 1
    option.frame = mujoco.mjtFrame.mjFRAME_WORLD
    check(*draw_both(*load(world), option=option), 32)


@pytest.mark.parametrize("kind", ["spot", "directional", "point"])
@pytest.mark.parametrize("side", [32, 64, 100])
def test_a_table_under_a_lamp_does_not_shadow_itself(kind, side):
    body = f'<light type="{kind}" pos="0 0 3"/><geom type="box" size="1 1 .05" rgba=".6 .6 .6 1"/>'
    model = mujoco.MjModel.from_xml_string(f"<mujoco><worldbody>{body}</worldbody></mujoco>")
    data, pictures = mujoco.MjData(model), []
    mujoco.mj_forward(model, data)
    for make in KINDS:
        with make(model, side, side) as renderer:
            renderer.update_scene(data)
            pictures.append(renderer.render())
    assert decibels(*pictures) > 40


def test_a_camera_with_intrinsics():
    lens = 'resolution="200 150" sensorsize=".004 .004" focal=".004 .005" principal=".0005 -.0003"'
    check(*draw_both(*load("plain", lens)))


def test_free_and_tracking_cameras():
    model, data = load("tendon")
    camera = mujoco.MjvCamera()
    camera.type, camera.trackbodyid, camera.distance = mujoco.mjtCamera.mjCAMERA_TRACKING, 1, 2
    check(*draw_both(model, data, camera))
    check(*draw_both(model, data, -1))


def test_an_orthographic_camera_has_true_depth():
    model, data = load("plain", 'projection="orthographic" fovy="2"')
    theirs, ours = draw_both(model, data)
    assert decibels(theirs[0], ours[0]) > 35
    # MuJoCo decodes this depth as if it had perspective.
    up, back = data.cam_xmat[0].reshape(3, 3).T[1:]
    start = data.cam_xpos[0] + up * (1 - 2 * 140.5 / 150)
    assert ours[2][140, 20, 0] == 0
    assert ours[1][140, 20] == pytest.approx(start[2] / back[2], rel=1e-4)


def test_depth_as_grey():
    model, data = load("table")
    model.vis.map.znear, model.vis.map.zfar = 0.5, 2
    renderer = rastile.mujoco.Renderer(model, 30, 40)
    renderer.update_scene(data, 0)
    renderer.scene.flags[Flag.mjRND_DEPTH] = 1
    color, depth, _ = renderer.render_all()
    assert color.max() > 50 and np.allclose(color[..., 1], 255 * (4 / depth - 1) / 3, atol=0.51)


def test_stereo_a_border_and_a_moved_room():
    def stereo(scene):
        scene.stereo = mujoco.mjtStereo.mjSTEREO_SIDEBYSIDE

    def border(scene):
        scene.framewidth, scene.framergb = 4, (1, 0.5, 0)

    def moved(scene):
        scene.enabletransform, scene.translate, scene.rotate, scene.scale = 1, (0.2, 0, 0), (0.96, 0, 0, 0.28), 0.8

    for change in stereo, border, moved:
        pictures = []
        for kind in KINDS:
            model, data = load("lamps" if change is border else "table")
            with kind(model, 150, 200) as renderer:
                renderer.update_scene(data, 0)
                change(renderer.scene)
                renderer.scene.flags[Flag.mjRND_SHADOW] = 0
                pictures.append(renderer.render())
        assert decibels(*pictures) > 35, change.__name__


@pytest.mark.parametrize("name", ["HalfCheetah-v5", "Pusher-v5"])
def test_gymnasium(name):
    results = []
    for wrap in (lambda env: env), rastile.mujoco.attach:
        env = wrap(gymnasium.make(name, render_mode="rgbd_tuple", width=160, height=120))
        env.reset(seed=1)
        env.step(np.full(env.action_space.shape, 0.3, np.float32))
        results.append(env.render())
        viewer = env.unwrapped.mujoco_renderer.viewer
        assert hasattr(viewer, "con") != (wrap is rastile.mujoco.attach)
        viewer.vopt.geomgroup[:] = 0
        assert decibels(results[-1][0], env.render()[0]) < 25
        env.close()
    (their_color, their_depth), (color, depth) = results
    assert decibels(their_color, color) > 32
    # Gymnasium reads the first of four samples, which lies within half a pixel of the centre.
    half_a_pixel = sum(abs(change) for change in np.gradient(depth)) / 2
    assert depth.dtype == their_depth.dtype
    assert (abs(depth - their_depth) <= half_a_pixel + 1e-6)[depth < 1].mean() > 0.97
