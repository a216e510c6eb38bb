"""What shows of each object, and what would if it were alone."""

import threading
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arrays import Path
from ._drawing import CAMERA, has_several_views, to_cores
from ._mesh import Mesh
from ._scene import Scene
from ._settings import RENDERING, lists_keywords, to_settings

VISIBILITY_KEYWORDS = [*CAMERA, "animation", "time", "cull", "point_size", "up_axis", "threads", "simd"]


class _Sheets:
    """Hands out blank masks from large blocks, whose fresh pages cost far less than those of small arrays."""

    def __init__(self, shape: tuple[int, int], count: int) -> None:
        self._shape, self._left = shape, count
        self._blank: list[NDArray[np.bool_]] = []

    def take(self) -> NDArray[np.bool_]:
        if not self._blank:
            count = max(min(self._left, (16 << 20) // (self._shape[0] * self._shape[1])), 1)
            self._blank, self._left = list(np.zeros((count, *self._shape), bool)), self._left - count
        return self._blank.pop()

    def __reduce__(self) -> tuple[Any, ...]:
        return _Sheets, (self._shape, 1)


class Visibility:
    """One object in one view.

    `visible` and `amodal` are bool (H, W): where it shows, and where it would if it were alone. `fraction` is the
    ratio of their counts, or 0 if it is out of view. `box` is the x, y, width and height of `visible`, or four of −1.
    """

    def __init__(
        self,
        sheets: _Sheets,
        corner: tuple[int, int],
        visible: NDArray[np.uint8],
        amodal: NDArray[np.uint8],
        fraction: float,
        box: tuple[int, int, int, int],
    ) -> None:
        self._sheets, self._corner, self._visible, self._amodal = sheets, corner, visible, amodal
        self.fraction, self.box = fraction, box

    @cached_property
    def visible(self) -> NDArray[np.bool_]:
        return self._whole(self._visible)

    @cached_property
    def amodal(self) -> NDArray[np.bool_]:
        return self._whole(self._amodal)

    def _whole(self, crop: NDArray[np.uint8]) -> NDArray[np.bool_]:
        mask, (top, left) = self._sheets.take(), self._corner
        mask[top:, left:][: crop.shape[0], : crop.shape[1]] = crop.view(bool)
        return mask

    def __repr__(self) -> str:
        return f"<rastile.Visibility fraction={self.fraction:.3f} box={self.box}>"


@lists_keywords(RENDERING, VISIBILITY_KEYWORDS)
def visibility(scene: Scene | Mesh | Path, **settings: Any) -> dict[int, Visibility]:
    """A `Visibility` for each object ID, through the camera that `render` would use. Hidden nodes have none."""
    if unknown := [name for name in settings if name not in VISIBILITY_KEYWORDS]:
        raise TypeError(f"visibility() got an unexpected keyword argument '{unknown[0]}'")
    if has_several_views(settings):
        raise _core.Error("visibility is for one view; call it for each")
    flags = to_settings({**settings, "no_color": True})
    is_main_thread = threading.current_thread() is threading.main_thread()
    shape, found = _core.visibility(to_cores(scene, settings, flags)[0], flags, is_main_thread)
    sheets = _Sheets(shape, 2 * len(found))
    return {number: Visibility(sheets, *parts) for number, *parts in found}
