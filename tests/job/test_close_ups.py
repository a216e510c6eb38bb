"""--focus and --zoom."""

import json

import numpy as np
import pytest
from builders import SQUARE, write

import rastile


@pytest.fixture
def wall():
    """A wall, 20 across, with a switch of 1 by 2 on it. Their object IDs are 0 and 1."""
    corners = np.vstack([SQUARE * 10, SQUARE * (0.5, 1, 1) + (6, -3, 0.01)])
    vertices = "".join("v {} {} {}\n".format(*corner) for corner in corners)
    return write("wall.obj", vertices + "o wall\nf 1 2 3 4\no switch\nf 5 6 7 8\n")


def span_of(frame, object_id):
    rows, columns = np.nonzero(frame.object_ids == object_id)
    return columns.min(), columns.max() + 1, rows.min(), rows.max() + 1


@pytest.mark.parametrize(
    "camera",
    [
        {"azimuth": 0, "elevation": 0},
        {"views": "front"},
        {"eye": (6, -3, 30)},
        {"eye": (6, -3, 30), "ortho": 50},
        {"extrinsics": (np.diag([1, -1, -1]), (-6, -3, 30)), "intrinsics": (50, 50, 10, 90)},
    ],
)
def test_focus_frames_the_part_and_draws_the_rest(wall, camera):
    frame = rastile.render(wall, size=100, focus="switch", fill=0.8, object_ids=True, **camera)
    assert span_of(frame, 1) == (30, 70, 10, 90)
    assert (frame.object_ids >= 0).all()


def test_focus_takes_the_place_of_a_scene_file_s_target(wall):
    keys = {"eye": [0, 0, 30], "target": [-5, 5, 0], "fov": 70}
    write("a.scene.json", json.dumps({"objects": [{"model": wall}], "render": keys}))
    frame = rastile.render("a.scene.json", size=100, focus="switch", triangle_ids=True)
    assert frame.triangle_ids[50, 50] >= 2 and np.ptp(np.nonzero(frame.triangle_ids >= 2)[0]) in (86, 87)
    with pytest.raises(rastile.Error, match="contradict"):
        rastile.render(wall, focus="switch", target=(0, 0, 0))
    with pytest.raises(rastile.Error, match="is hidden"):
        rastile.render(wall, focus="switch", hide="sw*")


@pytest.mark.parametrize("lens", [{}, {"fov": 50}, {"ortho": 30}, {"canvas": (1, 2)}, {"intrinsics": (90, 80, 20, 35)}])
def test_zoom_magnifies_about_the_centre(wall, lens):
    scene, points, centre = rastile.load(wall), [(6, -3, 0), (-10, 10, 0)], np.array([59.5, 39.5])
    plain, close = (rastile.project(points, scene, size=(120, 80), zoom=zoom, **lens) for zoom in (1, 2.5))
    assert close - centre == pytest.approx((plain - centre) * 2.5)


def test_a_close_up_s_camera_gives_it_again(wall):
    frame = rastile.render(wall, size=(60, 40), focus="switch", zoom=0.5)
    assert rastile.compare(frame, rastile.render(wall, size=(60, 40), **frame.camera))
