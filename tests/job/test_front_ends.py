"""Every flag means the same to every front end. tests/js holds JavaScript to the same table."""

import subprocess

import pytest
from front_ends import CHANGE_NO_ARRAY, EXAMPLES, FLAGS, SEVERAL_FRAMES, assert_same_as_render
from front_ends import batch, c, prepare, python, render, suite

import rastile

pytestmark = pytest.mark.filterwarnings("error")


def test_every_flag_has_an_example():
    assert list(EXAMPLES) == list(FLAGS)


@pytest.mark.parametrize("name", [name for name in FLAGS if name not in SEVERAL_FRAMES])
def test_a_flag_gives_the_same_bytes_everywhere(name):
    by_flags, by_keys = assert_same_as_render(name, [batch, suite, python, c])
    value, others = EXAMPLES[name]
    without = render(prepare("without", {}), others)
    assert (by_flags == without) == (name in CHANGE_NO_ARRAY)
    assert by_keys == (without if name == "no-color" else by_flags)


@pytest.mark.parametrize("name", sorted(SEVERAL_FRAMES))
def test_a_flag_for_several_frames_gives_the_same_first_one_or_is_refused(name):
    settings = {name: EXAMPLES[name][0]}
    output = "out{variant}.png" if name == "each-variant" else "out{frame}.png"
    first = render(prepare("flags", {}), settings, output)
    assert batch(prepare("batch", {}), settings) == first
    with pytest.raises(rastile.Error, match="one frame"):
        python(prepare("python", {}), settings)
    with pytest.raises(subprocess.CalledProcessError):
        c(prepare("c", {}), settings)
    if name != "each-variant":  # which is no key
        assert render(prepare("keys", settings), {}, output) == first
        for draw in (suite, python, c):
            assert draw(prepare(f"{draw.__name__}-keys", settings), {}) == first, draw.__name__


def test_a_pose_from_python_outweighs_a_scene_file_s_moment():
    late, early = (rastile.load(prepare(str(time), {"time": time}) / "a.scene.json") for time in (1, 0.25))
    assert not rastile.compare(rastile.render(late), rastile.render(early))
    late.pose(time=0.25)
    assert rastile.compare(rastile.render(late), rastile.render(early))


def test_visibility_and_project_see_a_scene_file_s_moment():
    scene = rastile.load(prepare("late", {"time": 1, "animation": "rise"}) / "a.scene.json")
    frame = rastile.render(scene, object_ids=True)
    assert (rastile.visibility(scene)[0].visible == (frame.object_ids == 0)).all()
    assert rastile.project([1, 2, 0], scene) == pytest.approx(rastile.project([1, 2, 0], size="40x30", **frame.camera))


def test_a_scene_file_s_moment_goes_with_its_animation():
    scene = rastile.load(prepare("late", {"time": 1, "animation": "rise"}) / "a.scene.json")
    for node in scene.nodes:
        scene.remove(node)
    scene.add("late/room.obj", id=4)
    assert list(rastile.visibility(scene)) == [4]
