"""Turns keyword arguments into the text of the command's flags, and the table of flags into help."""

import inspect
import logging
import os
import warnings
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import lru_cache
from typing import Any, TypeVar, Union

import numpy as np

from . import _core
from ._arrays import Floats, Numbers, is_rotation_and_translation, join_extrinsics, to_pose, to_unit_colors
from ._core import Error
from ._material import to_rules

Setting = Union[Numbers, "os.PathLike[str]", tuple[Numbers, Numbers], Iterable[str], None]
Function = TypeVar("Function", bound=Callable[..., Any])

RENDERING, COMPARING = (
    {name.replace("-", "_"): rest for name, *rest in _core.settings(kind)} for kind in (False, True)
)
SWITCHES = {name for table in (RENDERING, COMPARING) for name, (_, value, _) in table.items() if not value}
LOADING = tuple(name.replace("-", "_") for name in _core.loading_settings())
EDITING = tuple(_core.editing_settings())


def to_intrinsics(matrix: Floats) -> Floats:
    if matrix[2, 0] != 0 or matrix[2, 1] != 0:
        raise Error("a 3x3 intrinsics has cx and cy in its last column, over a row of 0, 0, 1; transpose this one")
    if matrix[0, 1] != 0 or matrix[1, 0] != 0:
        raise Error("intrinsics with skew are not supported")
    return matrix[[0, 1, 0, 1], [0, 1, 2, 2]]


def to_text(name: str, value: Any) -> str:
    if isinstance(value, (str, os.PathLike)):
        return str(os.fspath(value))
    if name == "material" and isinstance(value, Mapping):
        value = to_rules(value)
    if name in EDITING:
        names = list(value) if isinstance(value, Iterable) else [value]
        if not all(isinstance(each, str) for each in names):
            raise TypeError(f"{name} must be text or a list of texts, not {value!r}")
        return "\n".join(names)
    if name in ("vertex_colors", "file_lights") and isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, (bool, np.bool_)) or (name in SWITCHES and isinstance(value, int)):
        return "true" if value else "false"
    if name == "pin":
        return ",".join(value)
    if name == "views":
        return ",".join(view if isinstance(view, str) else ":".join(map(str, view)) for view in value)
    if name == "extrinsics" and is_rotation_and_translation(value):
        value = join_extrinsics(*value)
    try:
        numbers = np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be text, a number or an array of numbers, not {value!r}") from None
    if name == "background" and numbers.shape in ((3,), (4,)):
        return "#" + bytes(int(level) for level in np.rint(to_unit_colors(np.asarray(value)) * 255)).hex()
    is_matrix = numbers.ndim == 2 and min(numbers.shape) > 1
    if name == "camera_to_world" and is_matrix:
        numbers = to_pose(numbers, name).T
    elif name == "extrinsics" and is_matrix and numbers.shape != (3, 4):
        numbers = to_pose(numbers, name)[:3]
    elif name == "extrinsics" and numbers.size == 16:
        numbers = to_pose(numbers.reshape(4, 4), name)[:3]
    elif name == "intrinsics" and numbers.size == 9:
        numbers = to_intrinsics(numbers.reshape(3, 3))
    elif name == "intrinsics" and numbers.size != 4:
        raise Error(f"intrinsics must be a 3x3 matrix or (fx, fy, cx, cy), not of the shape {numbers.shape}")
    elif name == "extrinsics" and numbers.size != 12:
        raise Error(f"extrinsics must be a 3x4 or 4x4 matrix, (R, t) or (rvec, tvec), not of the shape {numbers.shape}")
    elif name == "distortion" and numbers.size > 8 and not numbers.ravel()[8:].any():
        numbers = numbers.ravel()[:8]
    return ",".join([repr(number).removesuffix(".0") for number in numbers.ravel().tolist()])


def to_settings(keywords: Mapping[str, Any]) -> dict[str, str]:
    return {name.replace("_", "-"): to_text(name, value) for name, value in keywords.items() if value is not None}


def lists_keywords(table: Mapping[str, list[str]], names: Collection[str]) -> Callable[[Function], Function]:
    """Adds a line for each of `names` to a function's help."""

    def add(function: Function) -> Function:
        lines = [f"    {name}={table[name][1] or 'True|False'}\n        {table[name][2]}" for name in names]
        function.__doc__ = "\n".join([inspect.cleandoc(function.__doc__ or ""), "", "Settings:", *lines])
        return function

    return add


def tell(problems: Iterable[str], notes: Iterable[str], stacklevel: int) -> None:
    """Notes go to the log, where no filter of warnings can make them fatal."""
    for problem in problems:
        warnings.warn(problem, stacklevel=stacklevel + 1)
    for note in notes:
        _log_once(note)


@lru_cache(maxsize=256)
def _log_once(note: str) -> None:
    logging.getLogger("rastile").warning("note: %s", note)
