"""Turns keyword arguments into the text of the command's flags."""

import os
from collections.abc import Mapping
from typing import Union

import numpy as np
from numpy.typing import ArrayLike

Setting = Union[ArrayLike, "os.PathLike[str]", None]


def to_text(name: str, value: Setting) -> str:
    if isinstance(value, (str, os.PathLike)):
        return os.fspath(value)
    if isinstance(value, (bool, np.bool_)):
        return "true" if value else "false"
    numbers = np.asarray(value, dtype=np.float64)
    if name == "camera_to_world" and numbers.shape == (4, 4):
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
