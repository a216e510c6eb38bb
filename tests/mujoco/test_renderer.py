"""What `rastile.mujoco.Renderer` promises beside its look."""

import hashlib
import multiprocessing
import os
import re
import subprocess
import sys
import threading
import time
from pathlib import Path

import mujoco
import numpy as np
import pytest
from worlds import WORLDS, all_three, load

from rastile import Error
from rastile.mujoco import Renderer, attach


def drawn(model, data, **machine):
    with Renderer(model, 90, 120, **machine) as renderer:
        for _ in range(2):  # MuJoCo centres an endless floor on where the camera was before
            renderer.update_scene(data, 0)
        return renderer.render_all()


def digest(world, **machine):
    return hashlib.sha256(b"".join(array.tobytes() for array in drawn(*load(world), **machine))).hexdigest()


@pytest.mark.parametrize("world", WORLDS)
def test_threads_and_instructions_change_no_byte(world):
    assert digest(world) == digest(world, threads=2) == digest(world, simd="scalar")


def test_render_all_is_the_three_renders():
    model, data = load("translucent")
    renderer = Renderer(model, 60, 80)
    renderer.update_scene(data, 0)
    assert all(map(np.array_equal, renderer.render_all(), all_three(renderer)))


@pytest.mark.parametrize("method", ["fork", "spawn"])
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_other_processes(method):
    expected = digest("plain", threads=2)
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert pool.apply_async(digest, ["plain"], {"threads": 2}).get(60) == expected


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_fork_in_the_middle_of_another_threads_frame():
    model, data = load("plain")
    renderer = Renderer(model, 480, 640)
    renderer.update_scene(data, 0)
    expected = renderer.render()
    busy = threading.Thread(target=lambda: [renderer.render() for _ in range(10)])
    busy.start()
    time.sleep(0.05)
    child = multiprocessing.get_context("fork").Process(
        target=lambda: sys.exit(int((renderer.render() != expected).any())), daemon=True
    )
    child.start()
    child.join(30)
    busy.join()
    assert child.exitcode == 0


def test_it_needs_no_gl():
    script = "import test_renderer as t; print(t.digest('plain'), 'OSMesa' in open('/proc/self/maps').read())"
    variables = os.environ | {"MUJOCO_GL": "disable"}
    said = subprocess.check_output([sys.executable, "-B", "-c", script], cwd=Path(__file__).parent, env=variables)
    assert said.decode().split() == [digest("plain"), "False"]


@pytest.mark.parametrize("world", ["flat textures", "cube textures"])
@pytest.mark.parametrize(
    "array",
    "tex_data geom_rgba mat_rgba mat_texrepeat light_diffuse geom_size hfield_data mesh_vert".split(),
)
def test_changes_to_the_model_show(world, array):
    model, data = load(world)
    renderer = Renderer(model, 90, 120)
    for _ in range(2):
        renderer.update_scene(data, 0)
    before = renderer.render()
    values = getattr(model, array)
    values[:] = values * 0.6
    renderer.update_scene(data, 0)
    after = renderer.render()
    assert (after != before).any()
    assert np.array_equal(after, drawn(model, data)[0])


def test_a_texture_that_changed_out_of_view_shows_when_it_is_seen():
    model, data = load("cube textures")
    renderer, away = Renderer(model, 90, 120), mujoco.MjvCamera()
    away.elevation, away.lookat = 89, (0, 0, 30)
    for _ in range(2):
        renderer.update_scene(data, away)
        renderer.render()
    model.tex_data[:] = 255 - model.tex_data
    for _ in range(2):
        renderer.update_scene(data, 0)
    assert np.array_equal(renderer.render(), drawn(model, data)[0])


def test_memory_does_not_grow():
    def resident_after(frames):
        for frame in range(frames):
            model.tex_data[-1] = frame % 256
            renderer.update_scene(data, 0)
            renderer.render_all()
        return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")

    model, data = load("skin")
    renderer = Renderer(model, 8, 8)
    start = resident_after(200)
    assert resident_after(2000) - start < 500_000


@pytest.mark.parametrize("bad", [np.nan, np.inf, 1e30, -1.0, 0.0])
@pytest.mark.parametrize("world", ["flat textures", "cube textures", "flexes", "skin", "lamps"])
def test_wild_numbers_give_a_picture_or_an_error(world, bad):
    model, data = load(world)
    renderer, random = Renderer(model, 24, 32), np.random.default_rng(3)
    scene, pictures = renderer.scene, 0
    for _ in range(12):
        renderer.update_scene(data, 0)
        arrays = [getattr(geom, name) for geom in scene.geoms[: scene.ngeom] for name in ("pos", "mat", "size", "rgba")]
        arrays += [getattr(light, name) for light in scene.lights[: scene.nlight] for name in ("pos", "dir", "diffuse")]
        arrays += [scene.camera[0].pos, scene.skinvert, scene.flexface, scene.flexnormal, scene.flexvert]
        for array in arrays:
            array.reshape(-1)[random.random(array.size) < 0.03] = bad
        try:
            pictures += renderer.render_all()[0].shape == (24, 32, 3)
        except Error as error:
            assert "camera" in str(error)
    assert pictures > 6


def test_a_reference_to_nothing_is_an_error():
    model, data = load("plain")
    renderer = Renderer(model)
    renderer.update_scene(data)
    renderer.scene.geoms[6].dataid = 999
    with pytest.raises(Error, match="mesh_vert.* does not exist"):
        renderer.render()


@pytest.mark.parametrize("kind", [mujoco.Renderer, Renderer])
def test_the_same_errors_and_arrays_as_mujoco(kind):
    model, data = load("plain")
    with pytest.raises(ValueError, match="Image width 641 > framebuffer width 640"):
        kind(model, 10, 641)
    with pytest.raises(ValueError, match="Image height 481 > framebuffer height 480"):
        kind(model, height=481)
    with kind(model, 10, 12) as renderer:
        assert (renderer.model, renderer.height, renderer.width, renderer.scene.maxgeom) == (model, 10, 12, 10000)
        assert renderer.render().shape == (10, 12, 3)
        with pytest.raises(ValueError, match='The camera "lost" does not exist'):
            renderer.update_scene(data, "lost")
        with pytest.raises(ValueError, match=r"out of range \[-1, 1\)"):
            renderer.update_scene(data, 1)
        with pytest.raises(ValueError, match=r"Expected `out.shape == \(10, 12, 3\)`"):
            renderer.render(out=np.zeros((10, 12)))
        renderer.update_scene(data)
        out = np.zeros((10, 12, 3), np.uint8)
        assert renderer.render(out=out) is out and np.array_equal(out, renderer.render())
    with pytest.raises(RuntimeError, match="render cannot be called after close"):
        renderer.render()


def test_labels_are_left_out_with_a_warning():
    model, data = load("plain")
    option = mujoco.MjvOption()
    option.label = mujoco.mjtLabel.mjLABEL_GEOM
    with pytest.warns(UserWarning, match="text labels"):
        Renderer(model).update_scene(data, scene_option=option)


def test_attach_refuses_other_things():
    with pytest.raises(TypeError, match="Gymnasium's MuJoCo environments, not int"):
        attach(3)


def test_the_recipes_in_the_docs():
    text = (Path(__file__).parents[2] / "docs/mujoco.md").read_text()
    names, blocks = {}, re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    assert len(blocks) == 3
    for block in blocks:
        names.pop("pixels", None)
        exec(block, names)
        assert names["pixels"].std() > 10
