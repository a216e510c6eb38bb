"""Turns keyword arguments into the text of the command's flags."""

import os
from collections.abc import Mapping
from typing import Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

Setting = Union[ArrayLike, "os.PathLike[str]", None]
SWITCHES = ("shadows", "ao", "ground", "edges", "strict", "quiet", "ignore_antialiasing")


def to_unit_colors(colors: ArrayLike) -> NDArray[np.float64]:
    """Colours run to 255 if they are bytes or any is 2 or more, as in an OBJ file, and otherwise to 1."""
    values = np.asarray(colors)
    if np.any(values > 255):
        raise ValueError("colours run from 0 to 1, or to 255")
    return np.clip(values.astype(np.float64) / (255 if values.dtype == np.uint8 or np.any(values >= 2) else 1), 0, 1)


def to_text(name: str, value: Setting) -> str:
    if isinstance(value, (str, os.PathLike)):
        return os.fspath(value)
    if isinstance(value, (bool, np.bool_)) or (name in SWITCHES and isinstance(value, int)):
        return "true" if value else "false"
    try:
        numbers = np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be text, a number or an array of numbers, not {value!r}") from None
    if name == "background" and numbers.shape == (3,):
        return "#" + bytes(int(level) for level in np.rint(to_unit_colors(np.asarray(value)) * 255)).hex()
    if name == "camera_to_world" and numbers.shape == (4, 4):
        if not np.allclose(numbers[3], (0, 0, 0, 1)):
            raise ValueError("a 4x4 camera_to_world has its position in the last column; transpose this one")
        numbers = numbers.T
    elif name == "extrinsics" and numbers.shape == (4, 4):
        numbers = numbers[:3]
    elif name == "intrinsics" and numbers.shape == (3, 3):
        if numbers[0, 1] != 0:
            raise ValueError("intrinsics with skew are not supported")
        numbers = numbers[[0, 1, 0, 1], [0, 1, 2, 2]]
    return ",".join(repr(float(number)).removesuffix(".0") for number in numbers.ravel())


def to_settings(keywords: Mapping[str, Setting]) -> dict[str, str]:
    return {name.replace("_", "-"): to_text(name, value) for name, value in keywords.items() if value is not None}
