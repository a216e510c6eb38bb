"""Checks the arrays that users give, and brings them into one form."""

import math
import os
from collections.abc import Sequence
from typing import Any, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._core import Error

Path = Union[str, "os.PathLike[str]"]
# To a type checker, a list that mixes whole numbers and floats is no `ArrayLike`.
Numbers = Union[ArrayLike, Sequence[Any]]
Floats = NDArray[np.float64]


def to_floats(value: object, name: str) -> Floats:
    try:
        return np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError):
        raise Error(f"{name} must be an array of numbers, with rows of one length") from None


def to_rows(value: object, name: str, width: int) -> Floats:
    rows = to_floats(value, name)
    if rows.ndim != 2 or rows.shape[1] != width:
        raise Error(f"{name} must have the shape (N, {width}), not {rows.shape}")
    return rows


def to_indices(value: Numbers, name: str, width: int, vertex_count: int) -> NDArray[np.uint32]:
    rows = to_rows(value, name, width)
    if rows.size > 0 and (np.asarray(value).dtype.kind not in "iu" or rows.min() < 0):
        raise Error(f"{name} must be integer indices of vertices, from 0")
    if rows.size > 0 and rows.max() >= vertex_count:
        raise Error(f"{name} use position {int(rows.max())}, but there are only {vertex_count} vertices")
    return rows.astype(np.uint32)


def to_unit_colors(colors: Numbers) -> Floats:
    """Colours run to 255 if they are bytes or any is 2 or more, as in an OBJ file, and otherwise to 1."""
    values = to_floats(colors, "colours")
    if np.any(values > 255):
        raise Error("colours run from 0 to 1, or to 255")
    return np.clip(values / (255 if np.asarray(colors).dtype == np.uint8 or np.any(values >= 2) else 1), 0, 1)


def to_rgba(image: Any) -> NDArray[np.uint8]:
    """From an array, a Pillow image or a file."""
    if isinstance(image, (str, os.PathLike)):
        os.stat(image)
        return _core.read_image(image)
    # These Pillow images hold no plain colours in their arrays.
    if hasattr(image, "convert") and getattr(image, "mode", "") in ("1", "P", "PA", "LA", "CMYK", "YCbCr"):
        image = image.convert("RGBA")
    pixels = np.atleast_3d(np.asarray(image))
    # Pillow holds 16-bit grey in its mode "I".
    if pixels.dtype.str[1:] == "u2" or getattr(image, "mode", "") == "I":
        pixels = ((np.clip(pixels.astype(np.int64), 0, 65535) + 128) // 257).astype(np.uint8)
    if pixels.dtype != np.uint8 or pixels.ndim != 3 or pixels.shape[2] not in (1, 3, 4):
        raise Error("an image must be uint8 or uint16, with the shape (H, W), (H, W, 3) or (H, W, 4)")
    rgba = np.full((*pixels.shape[:2], 4), 255, np.uint8)
    rgba[..., : max(pixels.shape[2], 3)] = pixels
    return rgba


def to_pose(value: object, name: str) -> Floats:
    """A 4×4 matrix, from that or its first three rows."""
    matrix = to_floats(value, name)
    if not np.isfinite(matrix).all():
        raise Error(f"{name} has a NaN or an infinity")
    if matrix.shape == (3, 4):
        return np.vstack([matrix, [0, 0, 0, 1]])
    if matrix.shape == (4, 3):
        raise Error(f"{name} is 4x3, but its translation belongs in the last column of a 3x4 or 4x4; transpose it")
    if matrix.shape != (4, 4):
        raise Error(f"{name} must be a 4x4 or 3x4 matrix, not of the shape {matrix.shape}")
    if not math.dist(matrix[3].tolist(), (0, 0, 0, 1)) < 1e-5:
        raise Error(
            f"a 4x4 {name} has its translation in the last column, over a row of 0, 0, 0, 1; transpose this one"
        )
    return matrix


def to_poses(value: object, name: str) -> Floats:
    """(N, 4, 4), or (4, 4) for one that does not change."""
    matrices = to_floats(value, name)
    if matrices.ndim not in (2, 3) or matrices.shape[-2:] not in ((4, 4), (3, 4)):
        raise Error(f"{name} must have the shape (N, 4, 4) or (N, 3, 4), not {matrices.shape}")
    stack = np.tile(np.eye(4), (matrices.size // (4 * matrices.shape[-2]), 1, 1))
    stack[:, : matrices.shape[-2]] = matrices
    is_finite = np.isfinite(stack).all((1, 2))
    if not is_finite.all():
        raise Error(f"{name} has a NaN or an infinity in frame {is_finite.argmin()}")
    for matrix in stack[np.abs(stack[:, 3] - (0, 0, 0, 1)).max(1) > 1e-6]:
        to_pose(matrix, "pose")
    return stack if matrices.ndim == 3 else stack.reshape(4, 4)


def from_rodrigues(vector: Floats) -> Floats:
    """The rotation about `vector`, by its length in radians."""
    angle = math.hypot(*vector)
    x, y, z = vector / (angle or 1)
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    return np.asarray(np.eye(3) + math.sin(angle) * cross + (1 - math.cos(angle)) * (cross @ cross))


def is_rotation_and_translation(value: Any) -> bool:
    if not isinstance(value, (tuple, list)) or len(value) != 2:
        return False
    try:
        return to_floats(value[0], "R").size in (3, 9) and to_floats(value[1], "t").size == 3
    except Error:
        return False


def join_extrinsics(rotation: Numbers, translation: Numbers) -> Floats:
    """[R|t], from OpenCV's (R, t) or (rvec, tvec)."""
    given = to_floats(rotation, "R")
    matrix = from_rodrigues(given.ravel()) if given.size == 3 else given.reshape(3, 3)
    return np.column_stack([matrix, to_floats(translation, "t").ravel()])
