"""Environments from arrays."""

import hashlib

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._core import Error

# Preparing one costs several frames' time, and a loop tends to give the same again.
_latest: tuple[object, _core.Environment] | None = None


def to_environment(radiance: NDArray[np.generic]) -> _core.Environment:
    global _latest
    if radiance.dtype.kind != "f" or radiance.ndim != 3 or radiance.shape[2] not in (3, 4) or radiance.size == 0:
        raise Error(
            "an environment must be floats of linear light, with the shape (H, W, 3), "
            f"not {radiance.dtype} with the shape {radiance.shape}"
        )
    values = np.ascontiguousarray(radiance, np.float32)
    key, known = (values.shape, hashlib.sha1(values.data, usedforsecurity=False).digest()), _latest
    if known is None or known[0] != key:
        known = _latest = key, _core.Environment(values)
    return known[1]
