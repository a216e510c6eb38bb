"""Renders scenes, and projects points as a render would."""

import os
import threading
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _core
from ._arrays import Floats, Numbers, Path, is_rotation_and_translation, to_floats, to_poses, to_rgba
from ._core import Error
from ._environment import to_environment
from ._frame import Frame, Frames
from ._mesh import Mesh
from ._scene import Node, Scene
from ._settings import EDITING, LOADING, RENDERING, Setting, lists_keywords, tell, to_settings, to_text

_DATA = ("depth", "normals", "object_ids", "triangle_ids", "barycentrics")
_ARRAYS = {"color": True, "float_color": False, **dict.fromkeys(_DATA, False)}
# The flag `scene` is for `load`, since the first argument has its name.
_KEYWORDS = [name for name, (group, _, _) in RENDERING.items() if group not in ("Data", "Frames") and name != "scene"]
CAMERA = [name for name, (group, _, _) in RENDERING.items() if group in ("Pose", "Lens", "Viewport")]
CAMERA += ["size", "environment_up"]
# What may differ between the frames of `render_many`, with the shapes that one value can have.
_VARYING: dict[str, list[tuple[int, ...]]] = {
    "extrinsics": [(3, 4), (4, 4), (4, 3), (12,), (16,)],
    "camera_to_world": [(3, 4), (4, 4), (4, 3), (16,)],
    "intrinsics": [(3, 3), (9,), (4,)],
    **dict.fromkeys(("eye", "target", "up"), [(3,)]),
    **dict.fromkeys(("azimuth", "elevation", "fov", "time"), [()]),
}


@lists_keywords(RENDERING, _KEYWORDS)
def render(scene: Scene | Mesh | Path, **settings: Any) -> Frame:
    """Renders a scene, a mesh or a file, with the same bytes as `rastile render`.

    `depth`, `normals`, `object_ids`, `triangle_ids`, `barycentrics` and `float_color` add those arrays to the frame,
    and `color=False` skips all shading. `camera_to_world` is a 4×4 matrix with the position in its last column.
    `intrinsics` may be OpenCV's K, and `extrinsics` its [R|t], (R, t) or (rvec, tvec). `background` may be an image,
    and `environment` an (H, W, 3) array of linear floats.
    """
    if settings.get("each_variant") or has_several_views(settings) or "poses" in settings:
        raise Error("render makes one frame; give several views, each_variant or poses to render_many")
    return _draw(scene, settings, [{}], {})[0]


def render_many(scene: Scene | Mesh | Path, *, poses: Mapping[Node, Numbers] | None = None, **settings: Any) -> Frames:
    """Renders N frames into stacked arrays, each with the bytes that `render` gives.

    It takes the keywords of `render`. Any of `extrinsics`, `camera_to_world`, `intrinsics`, `eye`, `target`, `up`,
    `azimuth`, `elevation`, `fov` and `time` may hold one value for each frame. So may `poses`, which gives nodes
    (N, 4, 4) matrices, and leaves the scene as it is. `views`, and for a file `each_variant`, give frames too: by
    variant, then by view, and then by those values.
    """
    lists = {name: settings.pop(name) for name in _VARYING if _is_list(name, settings.get(name))}
    matrices = _to_matrices(scene, {} if poses is None else poses)
    lengths = [(name, len(values)) for name, values in lists.items()]
    lengths += dict.fromkeys(("poses", len(each)) for each in matrices.values() if each.ndim == 3)
    counts = {length for _, length in lengths}
    if not counts and not settings.get("views") and not settings.get("each_variant"):
        raise Error("render_many needs a value for each frame, such as extrinsics of the shape (N, 3, 4)")
    if len(counts) > 1 or 0 in counts:
        raise Error(
            " and ".join(f"{name} has {length} values" for name, length in lengths) + "; they need one for each frame"
        )
    columns = {name.replace("_", "-"): [to_text(name, value) for value in values] for name, values in lists.items()}
    count = max(counts, default=1)
    varying = [{name: texts[frame] for name, texts in columns.items()} for frame in range(count)]
    return _draw(
        scene, settings, varying, {key: np.broadcast_to(each, (count, 4, 4)) for key, each in matrices.items()}
    )


def has_several_views(settings: Mapping[str, Any]) -> bool:
    return "," in to_text("views", settings.get("views") or "")


def _to_matrices(scene: object, poses: Mapping[Node, Numbers]) -> dict[int, Floats]:
    if not isinstance(poses, Mapping) or not all(isinstance(node, Node) for node in poses):
        raise TypeError("poses is a dict from nodes to their matrices; a camera's are extrinsics or camera_to_world")
    if any(node._scene is not scene for node in poses):
        raise Error("a node in poses belongs to another scene")
    return {node._key: to_poses(matrices, "poses") for node, matrices in poses.items()}


@lists_keywords(RENDERING, CAMERA)
def project(points: Numbers, scene: Scene | None = None, **settings: Setting) -> Floats:
    """The pixel positions (..., 2) of world points (..., 3). Whole numbers are pixel centres, as in OpenCV.

    A point behind the camera gives NaN. With a `scene`, the camera is the one that `render` would frame it with.
    """
    world, flags = to_floats(points, "points"), to_settings(settings)
    if world.shape[-1:] != (3,):
        raise Error(f"points must have the shape (N, 3), not {world.shape}")
    if scene is None and not any(RENDERING.get(name.replace("-", "_"), [""])[0] == "Pose" for name in flags):
        raise Error("project needs a pose, such as extrinsics, or a scene to frame")
    return _core.project((scene or Scene())._core, flags, world).reshape(*world.shape[:-1], 2)


def _is_list(name: str, value: Any) -> bool:
    if value is None or isinstance(value, str) or (name == "extrinsics" and is_rotation_and_translation(value)):
        return False
    if isinstance(value, (list, tuple)) and (not value or is_rotation_and_translation(value[0])):
        return True
    shape = to_floats(value, name).shape
    return len(shape) > 0 and shape not in _VARYING[name] and shape[1:] in _VARYING[name]


def _draw(
    model: Scene | Mesh | Path, settings: dict[str, Any], varying: list[dict[str, str]], poses: dict[int, Floats]
) -> Frames:
    switches = {name: settings.pop(name, default) for name, default in _ARRAYS.items()}
    if any(isinstance(switch, (str, os.PathLike, tuple, list)) for switch in switches.values()):
        raise TypeError(f"{', '.join(_ARRAYS)} are True or False; the frame has the arrays")
    switches["color"] = switches["color"] and not settings.get("no_color")
    if not switches["color"] and not any(switches[name] for name in _DATA):
        raise Error(f"color=False leaves nothing to render; ask for one of {', '.join(_DATA)}")
    background = settings.get("background")
    is_picture = hasattr(background, "convert") or isinstance(background, Frame) or getattr(background, "ndim", 0) > 1
    picture = to_rgba(settings.pop("background")) if is_picture else None
    environment = None
    if getattr(settings.get("environment"), "ndim", 0) > 0:
        # Whatever follows from having an environment still sees a name.
        environment, settings["environment"] = to_environment(np.asarray(settings["environment"])), "white"
    flags = to_settings({**settings, "no_color": None if switches["color"] else True})
    if "turntable" in flags or "fps" in flags:
        raise Error("render makes one frame; for a turntable or an animation, give render_many each azimuth or time")

    variants = to_cores(model, settings, flags)
    core = variants[0]
    if isinstance(model, (str, os.PathLike)):
        flags = {name: text for name, text in flags.items() if name not in EDITING}  # loading has seen to those
    is_main_thread = threading.current_thread() is threading.main_thread()
    request = _core.Request([*map(bool, switches.values()), is_main_thread], picture, environment)
    drawn = _joined([_core.render(variant, flags, varying, poses, request) for variant in variants])
    is_fresh, known = not isinstance(model, Scene), core.warnings()
    drawn["warnings"] = [known + own for own in drawn["warnings"]]
    frames = Frames(drawn, isinstance(model, (str, os.PathLike)) and _core.is_stood_up(core, flags))
    if flags.get("strict") == "true" and frames.warnings:
        raise Error(frames.warnings[0])
    if flags.get("quiet") != "true":
        problems = [text for text in frames.warnings if is_fresh or text not in known]
        tell(problems, (core.notes() if is_fresh else []) + frames.notes, stacklevel=3)
    return frames


def _joined(parts: list[dict[str, Any]]) -> dict[str, Any]:
    if len(parts) == 1:
        return parts[0]
    columns = {key: [part[key] for part in parts] for key in parts[0]}
    return {key: sum(rows, []) if isinstance(rows[0], list) else np.concatenate(rows) for key, rows in columns.items()}


def to_cores(model: Scene | Mesh | Path, settings: dict[str, Any], flags: dict[str, str]) -> list[_core.Scene]:
    """One for each variant that is asked for."""
    if isinstance(model, (str, os.PathLike)):
        os.stat(model)
        return _core.load(model, flags)
    if settings.get("each_variant"):
        raise TypeError("each_variant applies while loading: give render_many the file's path")
    if misplaced := [name for name in LOADING if settings.get(name) is not None]:
        raise TypeError(f"{misplaced[0]} applies while loading: give it to rastile.load")
    if isinstance(model, Scene):
        return [model._core]
    scene = Scene()
    scene.add(model)
    return [scene._core]
