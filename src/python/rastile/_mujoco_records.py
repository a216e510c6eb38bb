"""Reads MuJoCo's arrays of structures at once, since a Python loop over geoms would take longer than drawing them."""

from __future__ import annotations

import ctypes
import functools
from typing import Any

import mujoco
import numpy as np
from numpy.typing import NDArray


def _record(integers: str = "", /, **floats: int) -> np.dtype[Any]:
    fields = [(name, "i4", ()) for name in integers.split()]
    return np.dtype(fields + [(name, "f4", (count,) if count > 1 else ()) for name, count in floats.items()])


# The layouts of src/mujoco/state.hpp.
GEOM = _record(
    "type dataid objtype objid category matid texid texuniform texcoord segid",
    **dict(size=3, pos=3, mat=9, rgba=4, emission=1, specular=1, shininess=1, reflectance=1, texrepeat=2),
)
LIGHT = _record("type castshadow", pos=3, dir=3, attenuation=3, cutoff=1, exponent=1, ambient=3, diffuse=3, specular=3)
_FRUSTUM = [f"frustum_{side}" for side in "center width bottom top near far".split()]
EYE = np.dtype(_record(pos=3, forward=3, up=3, **dict.fromkeys(_FRUSTUM, 1)).descr + [("orthographic", "i4")])


def _address(item: Any) -> int:
    return int(item.pos.ctypes.data)


def _memory(address: int, size: int) -> NDArray[np.uint8]:
    memory: Any = (ctypes.c_uint8 * size).from_address(address)
    return np.asarray(np.frombuffer(memory, np.uint8))


@functools.cache
def _layout(member: str, wanted: np.dtype[Any]) -> tuple[np.dtype[Any], int]:
    """The type of a scene's `member`, and where `pos` lies in it.

    That differs between MuJoCo's versions, so each field is found by setting it in a spare scene.
    """
    scene = mujoco.MjvScene(mujoco.MjModel.from_xml_string("<mujoco/>"), maxgeom=3)
    before, item = getattr(scene, member)[:2]
    stride = _address(item) - _address(before)
    around = _memory(_address(before), 2 * stride)
    found = {}
    for name in wanted.names or ():
        if not hasattr(item, name):
            continue
        ones = np.ones(np.shape(getattr(item, name)), wanted[name].base)
        setattr(item, name, (0 * ones).tolist())
        zeroed = around.copy()
        setattr(item, name, (ones if ones.dtype.kind == "i" else ones / 10).tolist())  # their first bytes are not 0
        kind = "u1" if name == "castshadow" else wanted[name]
        found[name] = (kind, int(np.flatnonzero(around != zeroed)[0]))
    first = min(offset for _, offset in found.values())
    formats, offsets = [kind for kind, _ in found.values()], [offset - first for _, offset in found.values()]
    return np.dtype({"names": list(found), "formats": formats, "offsets": offsets, "itemsize": stride}), stride - first


class Records:
    """One array of a scene, which it keeps alive."""

    def __init__(self, scene: Any, member: str, wanted: np.dtype[Any]) -> None:
        self._scene, self._wanted = scene, wanted
        items = getattr(scene, member)
        layout, before_pos = _layout(member, wanted)
        self._names = list(layout.names or ())
        self._live: NDArray[Any] = np.zeros(0, layout)
        if items:
            self._live = _memory(_address(items[0]) - before_pos, len(items) * layout.itemsize).view(layout)
        self._blank = np.zeros(1, wanted)
        if "texid" in (wanted.names or ()):
            self._blank["texid"] = -1

    def copy(self, count: int) -> NDArray[Any]:
        live = self._live[: max(count, 0)]
        result = self._blank.repeat(len(live))
        result[self._names] = live
        return result


def geoms_of(records: Records, scene: Any, model: Any) -> NDArray[Any]:
    """A geom that names no texture gets its material's."""
    geoms = records.copy(scene.ngeom)
    bare = np.flatnonzero((geoms["texid"] < 0) & (geoms["matid"] >= 0) & (geoms["matid"] < model.nmat))
    if len(bare):
        materials = geoms["matid"][bare]
        geoms["texid"][bare] = model.mat_texid[materials, mujoco.mjtTextureRole.mjTEXROLE_RGB]
        geoms["texuniform"][bare] = model.mat_texuniform[materials]
        geoms["texrepeat"][bare] = model.mat_texrepeat[materials]
    return geoms


def eye_of(camera: Any, scene: Any) -> NDArray[Any]:
    """An `MjvGLCamera`, in the model's coordinates."""
    eye = np.array([tuple(getattr(camera, name) for name in EYE.names or ())], EYE)
    if scene.enabletransform:
        turn = np.empty(9)
        mujoco.mju_quat2Mat(turn, scene.rotate.astype(float))
        eye["pos"] = (eye["pos"] - scene.translate) / scene.scale
        for name in "pos", "forward", "up":
            eye[name] = sum(eye[name][0, axis] * turn.reshape(3, 3)[axis] for axis in range(3))
        for name in _FRUSTUM:
            eye[name] /= scene.scale
    return eye
