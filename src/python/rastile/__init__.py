"""A software rasterizer that gives the same bytes everywhere.

Keyword arguments are the command's flags, with underscores: `size=(640, 480)`, `focal_length=50`, `shadows=True`.
"""

import os
import warnings
from typing import Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._batch import render_batch
from ._core import Error, Frame, Scene
from ._settings import Setting, to_settings, to_unit_colors

__all__ = ["Error", "Frame", "Scene", "assert_golden", "from_arrays", "load", "render", "render_batch"]
__version__ = _core.version

_Path = Union[str, "os.PathLike[str]"]
_LOADING = ("up_axis", "texture", "strict", "asset_root")


def load(
    path: _Path,
    *,
    up_axis: str | None = None,
    texture: _Path | None = None,
    strict: bool | None = None,
    asset_root: _Path | None = None,
    threads: int | None = None,
) -> Scene:
    """Loads an OBJ file or a scene file. Raises `OSError` if it is not there, and `Error` if it is unusable."""
    os.stat(path)
    settings = dict(zip(_LOADING, (up_axis, texture, strict, asset_root)))
    scene = _core.load(path, to_settings({**settings, "threads": threads}))
    _warn(scene.warnings)
    return scene


def from_arrays(
    vertices: ArrayLike,
    faces: ArrayLike,
    *,
    normals: ArrayLike | None = None,
    uvs: ArrayLike | None = None,
    colors: ArrayLike | None = None,
    texture: ArrayLike | None = None,
) -> Scene:
    """Makes a scene of one mesh, from (N, 3) vertices and (M, 3) indices.

    `normals`, `uvs` and `colors` have a row for each vertex. Colours are sRGB, to 1 or to 255.
    `texture` is a uint8 image.
    """
    indices = np.asarray(faces)
    if indices.dtype.kind not in "iu" or (indices.size > 0 and not 0 <= indices.min() <= indices.max() < 2**32):
        raise ValueError("faces must be integer indices of vertices, from 0")
    if texture is not None and uvs is None:
        raise ValueError("a texture needs uvs")
    colors = None if colors is None else to_unit_colors(colors)
    return _core.from_arrays(vertices, indices, normals, uvs, colors, None if texture is None else _to_rgba(texture))


def render(
    scene: Scene | _Path,
    *,
    depth: bool = False,
    normals: bool = False,
    object_ids: bool = False,
    triangle_ids: bool = False,
    **settings: Setting,
) -> Frame:
    """Renders a scene or a file, with the same bytes as `rastile render`.

    A 4×4 `camera_to_world` is written as in mathematics, with the position in its last column.
    `extrinsics` and `intrinsics` may be OpenCV's matrices.
    """
    flags = to_settings(settings)
    if "turntable" in flags:
        raise ValueError("render makes one frame; for a turntable, vary azimuth or use render_batch")
    switches = depth, normals, object_ids, triangle_ids
    if any(isinstance(switch, (str, os.PathLike)) for switch in switches):
        raise TypeError("depth, normals, object_ids and triangle_ids are True or False; the frame has the arrays")
    already_told = len(scene.warnings) if isinstance(scene, Scene) else 0
    if not isinstance(scene, Scene):
        os.stat(scene)
        scene = _core.load(scene, flags)
    elif misplaced := [name for name in _LOADING if settings.get(name) is not None]:
        raise TypeError(f"{misplaced[0]} applies while loading: give it to rastile.load")
    frame = _core.render(scene, flags, *switches)
    if flags.get("strict") == "true" and frame.warnings:
        raise Error(frame.warnings[0])
    if flags.get("quiet") != "true":
        _warn(frame.warnings[already_told:])
    return frame


def assert_golden(image: Frame | ArrayLike, stem: _Path, **settings: Setting) -> None:
    """Raises `AssertionError` unless `image` matches `stem` + ".golden.png".

    It takes the flags of `rastile compare`, and allows 2 levels by default. With RASTILE_UPDATE_GOLDEN=1 in the
    environment, it writes the golden image instead of failing.
    """
    __tracebackhide__ = True  # pytest then points at the caller
    rgba = image.color if isinstance(image, Frame) else _to_rgba(image)
    passed, message = _core.check_golden(rgba, os.fspath(stem).removesuffix(".golden.png"), to_settings(settings))
    if not passed:
        raise AssertionError(f"{message}\nTo approve it, run again with RASTILE_UPDATE_GOLDEN=1.")


def _warn(messages: list[str]) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=3)


def _to_rgba(image: ArrayLike) -> NDArray[np.uint8]:
    # These Pillow images hold no plain colours in their arrays.
    if hasattr(image, "convert") and getattr(image, "mode", "") in ("1", "P", "PA", "LA", "CMYK", "YCbCr"):
        image = image.convert("RGBA")
    pixels = np.atleast_3d(np.asarray(image))
    if pixels.dtype != np.uint8 or pixels.ndim != 3 or pixels.shape[2] not in (1, 3, 4):
        raise ValueError("an image must be uint8, with the shape (H, W), (H, W, 3) or (H, W, 4)")
    rgba = np.full((*pixels.shape[:2], 4), 255, np.uint8)
    rgba[..., : max(pixels.shape[2], 3)] = pixels
    return rgba
