"""What rendering returns."""

from collections.abc import Iterator
from typing import Any, TypeVar, Union

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _core
from ._arrays import Floats, Path
from ._core import Error

_Number = TypeVar("_Number", bound=np.generic)
# None unless it was asked for. `Any` spares callers who did ask a check that cannot fail.
_Asked = Union[NDArray[_Number], Any]


class _Images:
    def __init__(self, arrays: dict[str, NDArray[Any]]) -> None:
        self._arrays = arrays

    def _need(self, name: str, user: str) -> NDArray[Any]:
        if name not in self._arrays:
            raise Error(f"{user} needs a frame that was rendered with {name}=True")
        return self._arrays[name]

    @property
    def color(self) -> _Asked[np.uint8]:
        """(H, W, 4): sRGB with straight alpha."""
        return self._arrays.get("color")

    @property
    def rgb(self) -> NDArray[np.uint8]:
        """A contiguous (H, W, 3) copy."""
        return np.ascontiguousarray(self._need("color", "rgb")[..., :3])

    @property
    def float_color(self) -> _Asked[np.float32]:
        """(H, W, 4): linear and premultiplied."""
        return self._arrays.get("float_color")

    @property
    def depth(self) -> _Asked[np.float32]:
        """(H, W): the distance along the view axis; 0 where nothing is drawn."""
        return self._arrays.get("depth")

    @property
    def normals(self) -> _Asked[np.float32]:
        """(H, W, 3), in world space."""
        return self._arrays.get("normals")

    @property
    def object_ids(self) -> _Asked[np.int32]:
        """(H, W); −1 where nothing is drawn."""
        return self._arrays.get("object_ids")

    @property
    def triangle_ids(self) -> _Asked[np.int32]:
        """(H, W); −1 where there is no triangle."""
        return self._arrays.get("triangle_ids")

    @property
    def barycentrics(self) -> _Asked[np.float32]:
        """(H, W, 3): the weights of the triangle's corners, in the order of `faces`; 0 where there is none."""
        return self._arrays.get("barycentrics")

    @property
    def mask(self) -> NDArray[np.bool_]:
        """(H, W): whether anything is drawn at a pixel's centre. It needs depth, IDs or a transparent background."""
        ids = self._arrays.get("object_ids", self._arrays.get("triangle_ids"))
        if self.depth is None and ids is not None:
            return np.asarray(ids >= 0)
        if self.depth is None and self.color is not None and not self.color[..., 3].all():
            return np.asarray(self.color[..., 3] >= 128)
        return np.asarray(self._need("depth", "mask") != 0)

    def __array__(self, dtype: DTypeLike = None, copy: bool | None = None) -> NDArray[Any]:
        color = np.asarray(self._need("color", "an array of its colours"), dtype)
        return color.copy() if copy else color


class Frame(_Images):
    """A rendered picture and its data. An array that was not asked for is None."""

    _is_stood_up = False  # for pickles of 1.1

    def __init__(
        self,
        arrays: dict[str, NDArray[Any]],
        camera: _core.Camera,
        warnings: list[str],
        notes: list[str],
        is_stood_up: bool = False,
    ) -> None:
        super().__init__(arrays)
        self._camera, self.warnings, self.notes = camera, warnings, notes
        self._is_stood_up = is_stood_up

    @property
    def camera(self) -> dict[str, Any]:
        """The keywords that give this frame's camera again: `camera_to_world`, a 4×4 array, and its lens."""
        numbers = {
            name.replace("-", "_"): [*map(float, text.split(","))] for name, text in self._camera.settings().items()
        }
        keywords: dict[str, Any] = {name: tuple(row) if len(row) > 1 else row[0] for name, row in numbers.items()}
        if self._is_stood_up:  # given a pose, an STL file would lie down again
            keywords["up_axis"] = "z"
        return {**keywords, "camera_to_world": np.reshape(numbers["camera_to_world"], (4, 4)).T}

    def points(self) -> Floats:
        """(H, W, 3): the world position that each pixel shows; NaN where nothing is drawn. It needs depth."""
        return self._camera.unproject(self._need("depth", "points()"))

    def save(self, path: Path, *, quality: int = 90, bit_depth: int = 8) -> None:
        """Writes a .png, .jpg, .webp or .exr file. EXR and 16 bits need `float_color`."""
        needs_floats = bit_depth == 16 or str(path).lower().endswith(".exr")
        floats = self._need("float_color", "this file") if needs_floats else None
        _core.write_image(path, self._need("color", "save()"), floats, quality, bit_depth)

    def save_depth(self, path: Path, depth_scale: float) -> None:
        """Writes round(depth × `depth_scale`) as a 16-bit PNG, with 0 where that does not fit."""
        _core.write_depth_png(path, self._need("depth", "save_depth()"), depth_scale)

    def png(self) -> bytes:
        return _core.encode_png(self._need("color", "png()"))

    def _repr_png_(self) -> bytes | None:
        return None if self.color is None else self.png()

    def __repr__(self) -> str:
        height, width = next(iter(self._arrays.values())).shape[:2]
        return f"<rastile.Frame {width}x{height}>"


class Frames(_Images):
    """N frames. Each array has N as its first dimension, and `frames[i]` is one `Frame`."""

    _is_stood_up = False  # for pickles of 1.1

    def __init__(self, drawn: dict[str, Any], is_stood_up: bool = False) -> None:
        self._is_stood_up = is_stood_up
        self._cameras, self._warnings, self._notes = (drawn.pop(key) for key in ("cameras", "warnings", "notes"))
        super().__init__(drawn)

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(text for texts in self._warnings for text in texts))

    @property
    def notes(self) -> list[str]:
        return list(dict.fromkeys(text for texts in self._notes for text in texts))

    def points(self) -> Floats:
        """(N, H, W, 3), as `Frame.points`."""
        return np.stack([frame.points() for frame in self])

    def __len__(self) -> int:
        return len(self._cameras)

    def __getitem__(self, index: int) -> Frame:
        arrays = {name: array[index] for name, array in self._arrays.items()}
        return Frame(arrays, self._cameras[index], self._warnings[index], self._notes[index], self._is_stood_up)

    def __iter__(self) -> Iterator[Frame]:
        return (self[index] for index in range(len(self)))
