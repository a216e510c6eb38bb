"""Compares pictures and data, with each other or with golden files."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arrays import Numbers, Path, to_rgba
from ._core import Error
from ._frame import Frame
from ._settings import COMPARING, Setting, lists_keywords, to_settings

# Each is told of every check, with the name of its golden file.
observers: list[Callable[[str, Any], None]] = []


@dataclass(frozen=True, eq=False)
class Comparison:
    """The result of `compare`. It is true if it passed. If the sizes differ, nothing is measured."""

    passed: bool
    summary: str
    differing_pixels: int
    compared_pixels: int
    worst_difference: float
    psnr: float
    ssim: float
    diff: NDArray[np.uint8] = field(repr=False)

    def __bool__(self) -> bool:
        return self.passed


@lists_keywords(COMPARING, [name for name in COMPARING if name != "pin"])
def compare(expected: Frame | Numbers | Path, actual: Frame | Numbers | Path, **settings: Setting) -> Comparison:
    """Compares two frames, images or files, or two arrays of depth, normals or IDs. It is exact by default."""
    first, second = _to_comparable(expected), _to_comparable(actual)
    if (first.dtype == np.uint8) != (second.dtype == np.uint8):
        raise Error("an image of bytes cannot be compared with an array of other numbers")
    if first.dtype != second.dtype:
        first, second = first.astype(np.float32), second.astype(np.float32)
    return Comparison(**_core.compare(first, second, to_settings(settings)))


@lists_keywords(COMPARING, COMPARING)
def assert_golden(image: Frame | Numbers, stem: Path, **settings: Setting) -> None:
    """Raises `AssertionError` unless `image` matches `stem` + ".golden.png", within 2 levels by default.

    An array of depth, normals or IDs is checked against `stem` + ".golden.npy". With `pin`, so is a frame's data; a
    frame without colour pins all that it has. With RASTILE_UPDATE_GOLDEN=1 in the environment, it writes the golden
    files instead of failing.
    """
    __tracebackhide__ = True  # pytest then points at the caller
    flags, base = to_settings(settings), os.fspath(stem).removesuffix(".golden.png").removesuffix(".golden.npy")
    pinned = [name for name in flags.pop("pin", "").replace("_", "-").split(",") if name]
    checks = []
    if not isinstance(image, Frame) or image.color is not None:
        checks.append((_to_comparable(image), base, flags))
    elif not pinned:
        pinned = [name.replace("_", "-") for name in image._arrays]
    for name in pinned:
        if not isinstance(image, Frame):
            raise Error("pin needs a Frame")
        exact = {key: value for key, value in flags.items() if key in ("max-pixels", "mask", "ignore")}
        checks.append((image._need(name.replace("-", "_"), "pin"), f"{base}.{name}", exact))

    failures = []
    for array, name, own_flags in checks:
        passed, result = _core.check_golden(array, name, own_flags)
        for observer in observers:
            observer(name, result)
        failures += [] if passed else [result[1]]
    if failures:
        raise AssertionError("\n".join([*failures, "To approve it, run again with RASTILE_UPDATE_GOLDEN=1."]))


def _to_comparable(value: Any) -> NDArray[Any]:
    """RGBA bytes, float32 or int32."""
    if isinstance(value, (str, os.PathLike)) and os.fspath(value).endswith(".npy"):
        value = np.load(value)
    if isinstance(value, (str, os.PathLike)) or hasattr(value, "convert") and value.mode[0] not in "IF":
        return to_rgba(value)
    array = np.asarray(value)
    if array.dtype == np.uint8:
        return to_rgba(array)
    if array.dtype.kind not in "fiub" or array.ndim not in (2, 3):
        raise Error("an image or its data must be numbers, with the shape (H, W) or (H, W, C)")
    return array.astype(np.float32 if array.dtype.kind == "f" else np.int32)
