"""MuJoCo's pictures without OpenGL. See docs/mujoco.md."""

from __future__ import annotations

import os
import warnings
from types import SimpleNamespace
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

try:
    import mujoco
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("rastile.mujoco needs MuJoCo: pip install mujoco", name="mujoco") from error

from . import _core
from ._mujoco_records import GEOM, LIGHT, Records, eye_of, geoms_of

__all__ = ["Renderer", "attach"]

_Environment = TypeVar("_Environment")
_FLAGS = {name.removeprefix("mjRND_"): int(flag) for name, flag in mujoco.mjtRndFlag.__members__.items()}
_LOOK_FLAGS = [_FLAGS[name] for name in "SHADOW WIREFRAME REFLECTION ADDITIVE SKYBOX FOG HAZE CULL_FACE".split()]


class _Drawn(NamedTuple):
    color: NDArray[np.uint8]
    depth: NDArray[np.float32]
    places: NDArray[np.int32]  # in `geoms`, or -1
    geoms: NDArray[Any]

    def segments(self) -> NDArray[np.int32]:
        table = np.full((len(self.geoms) + 1, 2), -1, np.int32)
        table[:-1, 0], table[:-1, 1] = self.geoms["objid"], self.geoms["objtype"]
        return table.take(self.places, axis=0)

    def segment_colors(self, encodes_ids: bool) -> NDArray[np.uint8]:
        table = np.zeros((len(self.geoms) + 1, 3), np.uint8)
        for row, segid in zip(table, self.geoms["segid"].tolist()):
            scattered = [round(255 * (0.1 + 0.8 * mujoco.mju_Halton(segid + 10, base))) for base in (2, 3, 5)]
            row[:] = [(segid + 1) >> shift & 255 for shift in (0, 8, 16)] if encodes_ids else scattered
        return table.take(self.places, axis=0)


class Renderer:
    """Takes the place of `mujoco.Renderer`. `threads=0` uses every core; no number of them changes a byte."""

    def __init__(
        self,
        model: mujoco.MjModel,
        height: int = 240,
        width: int = 320,
        max_geom: int = 10000,
        font_scale: mujoco.mjtFontScale = mujoco.mjtFontScale.mjFONTSCALE_150,
        *,
        threads: int = 1,
        simd: str = "auto",
    ) -> None:
        for side, size in ("width", width), ("height", height):
            most = getattr(model.vis.global_, f"off{side}")
            if size > most:
                raise ValueError(
                    f"Image {side} {size} > framebuffer {side} {most}. Set model.vis.global_.off{side} = {size} first,"
                    f' or put <visual><global off{side}="{size}"/></visual> in the model.'
                )
            if size < 1:
                raise ValueError(f"The image's {side} must be at least 1, not {size}.")
        self._model, self._height, self._width = model, height, width
        self._scene = mujoco.MjvScene(model=model, maxgeom=max_geom)
        self._scene_option = mujoco.MjvOption()
        self._geoms, self._lights = Records(self._scene, "geoms", GEOM), Records(self._scene, "lights", LIGHT)
        self._machine = {"threads": str(threads), "simd": simd}
        # By process, since a fork can copy an engine in the middle of another thread's frame. Empty once closed.
        self._engines = {os.getpid(): _core.MujocoRenderer(model, self._machine)}
        self._depth_rendering = self._segmentation_rendering = False

    @property
    def model(self) -> mujoco.MjModel:
        return self._model

    @property
    def scene(self) -> mujoco.MjvScene:
        return self._scene

    @property
    def height(self) -> int:
        return self._height

    @property
    def width(self) -> int:
        return self._width

    def enable_depth_rendering(self) -> None:
        self._depth_rendering, self._segmentation_rendering = True, False

    def disable_depth_rendering(self) -> None:
        self._depth_rendering = False

    def enable_segmentation_rendering(self) -> None:
        self._depth_rendering, self._segmentation_rendering = False, True

    def disable_segmentation_rendering(self) -> None:
        self._segmentation_rendering = False

    def update_scene(
        self,
        data: mujoco.MjData,
        camera: int | str | mujoco.MjvCamera = -1,
        scene_option: mujoco.MjvOption | None = None,
    ) -> None:
        """Takes the geoms, lights and camera from `data`. Camera -1 is the model's free one."""
        if not isinstance(camera, mujoco.MjvCamera):
            camera = self._find_camera(camera)
        option = scene_option or self._scene_option
        mujoco.mjv_updateScene(self._model, data, option, None, camera, mujoco.mjtCatBit.mjCAT_ALL.value, self._scene)
        if option.label != mujoco.mjtLabel.mjLABEL_NONE.value:
            warnings.warn("rastile.mujoco does not draw text labels", stacklevel=2)

    def render(self, *, out: NDArray[Any] | None = None) -> NDArray[Any]:
        """Colour as (H, W, 3) uint8; or, if enabled, depth as (H, W) float32, or segments as (H, W, 2) int32.

        `out` gets colour or depth, and is returned. As in MuJoCo, segments are always a new array.
        """
        shape = (self._height, self._width) if self._depth_rendering else (self._height, self._width, 3)
        if out is not None and out.shape != shape and self._engines:
            raise ValueError(f"Expected `out.shape == {shape}`. Got `out.shape={out.shape}` instead.")
        if self._segmentation_rendering:
            return self._draw(places=True).segments()
        result: Any = self._draw(depth=True).depth if self._depth_rendering else self._draw(color=True).color
        if out is None:
            return np.asarray(result)
        out[...] = result
        return out

    def render_all(self) -> tuple[NDArray[np.uint8], NDArray[np.float32], NDArray[np.int32]]:
        """Colour, depth and segments, whichever of them is enabled."""
        drawn = self._draw(color=True, depth=True, places=True)
        return drawn.color, drawn.depth, drawn.segments()

    def close(self) -> None:
        self._engines = {}

    def __enter__(self) -> Renderer:
        return self

    def __exit__(self, exc_type: object, exc_value: object, traceback: object) -> None:
        self.close()

    def _find_camera(self, key: int | str) -> mujoco.MjvCamera:
        index = mujoco.mj_name2id(self._model, mujoco.mjtObj.mjOBJ_CAMERA.value, key) if isinstance(key, str) else key
        if isinstance(key, str) and index == -1:
            raise ValueError(f'The camera "{key}" does not exist.')
        if not -1 <= index < self._model.ncam:
            raise ValueError(f"The camera id {index} is out of range [-1, {self._model.ncam}).")
        camera = mujoco.MjvCamera()
        if index == -1:
            mujoco.mjv_defaultFreeCamera(self._model, camera)
        else:
            camera.type, camera.fixedcamid = mujoco.mjtCamera.mjCAMERA_FIXED, index
        return camera

    def _draw(self, color: bool = False, depth: bool = False, places: bool = False) -> _Drawn:
        if not self._engines:
            raise RuntimeError("render cannot be called after close.")
        if os.getpid() not in self._engines:
            self._engines[os.getpid()] = _core.MujocoRenderer(self._model, self._machine)
        engine = self._engines[os.getpid()]
        scene, flags = self._scene, self._scene.flags.tolist()
        geoms, lights = geoms_of(self._geoms, scene, self._model), self._lights.copy(scene.nlight)
        lights = lights[lights["type"] <= int(mujoco.mjtLightType.mjLIGHT_DIRECTIONAL)]  # MuJoCo draws no others
        shows_segments = color and flags[_FLAGS["SEGMENT"]]
        shows_depth = color and "DEPTH" in _FLAGS and flags[_FLAGS["DEPTH"]]
        wanted = [color and not (shows_segments or shows_depth), depth or shows_depth, places or shows_segments]
        look = [flags[flag] for flag in _LOOK_FLAGS]

        views = []
        for camera, width in self._cameras():
            records = [array.view(np.uint8) for array in (geoms, lights, eye_of(camera, scene))]
            views.append(engine.draw(scene, records, look, (width, self._height), wanted))
        drawn = _Drawn._make([*(views[0] if len(views) == 1 else map(np.hstack, zip(*views))), geoms])

        if scene.enabletransform:
            drawn.depth[...] *= scene.scale
        if shows_depth:
            grey = np.rint(255 * _nearness(drawn.depth, camera)).astype(np.uint8)
            drawn = drawn._replace(color=grey[..., None].repeat(3, axis=2))
        elif shows_segments:
            drawn = drawn._replace(color=drawn.segment_colors(flags[_FLAGS["IDCOLOR"]]))
        if color and scene.framewidth > 0:
            picture, border = drawn.color, scene.framewidth
            level = np.rint(255 * scene.framergb.clip(0, 1))
            picture[:border] = picture[-border:] = picture[:, :border] = picture[:, -border:] = level
        return drawn

    def _cameras(self) -> list[tuple[mujoco.MjvGLCamera, int]]:
        """Each with the width of its picture. Stereo is side by side."""
        left, right = self._scene.camera
        if left.frustum_near <= 0 and self._scene.ngeom == 0:  # before `update_scene`
            blank = mujoco.MjvGLCamera()
            blank.forward[0] = blank.up[2] = blank.frustum_top = 1
            blank.frustum_near = self._model.vis.map.znear * self._model.stat.extent
            blank.frustum_far = self._model.vis.map.zfar * self._model.stat.extent
            return [(blank, self._width)]
        if int(self._scene.stereo) != 0 and self._width > 1:
            return [(left, self._width // 2), (right, self._width - self._width // 2)]
        return [(mujoco.mjv_averageCamera(left, right), self._width)]


def _nearness(depth: NDArray[np.float32], camera: mujoco.MjvGLCamera) -> NDArray[Any]:
    """What MuJoCo's depth buffer holds: 1 at the near plane, and 0 at the far one."""
    near, far = camera.frustum_near, camera.frustum_far
    nearness: NDArray[Any] = ((far - depth) / (far - near) * (1 if camera.orthographic else near / depth)).clip(0, 1)
    return nearness


class _GymnasiumRenderer:
    """Stands in for an environment's `mujoco_renderer`, which still has the settings and shows the window."""

    def __init__(self, own: Any, threads: int) -> None:
        self.own, self._threads = own, threads
        self._renderer: Renderer | None = None
        self._camera, self._option = mujoco.MjvCamera(), mujoco.MjvOption()

    def __getattr__(self, name: str) -> Any:
        return getattr(super().__getattribute__("own"), name)

    def __setattr__(self, name: str, value: Any) -> None:
        is_setting = "own" in vars(self) and name in vars(self.own)
        setattr(self.own, name, value) if is_setting else super().__setattr__(name, value)

    @property
    def viewer(self) -> Any:
        """Once there has been a frame, its `cam`, `vopt` and `scn` steer the next."""
        if self._renderer is None:
            return self.own.viewer
        return SimpleNamespace(cam=self._camera, vopt=self._option, scn=self._renderer.scene)

    def render(self, render_mode: str | None) -> Any:
        if render_mode not in ("rgb_array", "depth_array", "rgbd_tuple"):
            return self.own.render(render_mode)
        renderer = self._renderer = self._renderer or self._start()
        self._camera.fixedcamid = self.camera_id
        self._camera.type = mujoco.mjtCamera.mjCAMERA_FREE if self.camera_id == -1 else mujoco.mjtCamera.mjCAMERA_FIXED
        renderer.update_scene(self.data, self._camera, self._option)
        drawn = renderer._draw(color=render_mode != "depth_array", depth=render_mode != "rgb_array")
        if render_mode == "rgb_array":
            return drawn.color
        depth = 1 - _nearness(drawn.depth, renderer.scene.camera[0])
        return depth if render_mode == "depth_array" else (drawn.color, depth)

    def close(self) -> None:
        self._renderer = None
        self.own.close()

    def _start(self) -> Renderer:
        self._camera.lookat, self._camera.distance = np.median(self.data.geom_xpos, axis=0), self.model.stat.extent
        for name, value in (self.default_cam_config or {}).items():
            setattr(self._camera, name, value)
        for flag, value in getattr(self.own, "_vopt", {}).items():
            self._option.flags[flag] = value
        return Renderer(self.model, self.height, self.width, self.max_geom, threads=self._threads)


def attach(env: _Environment, *, threads: int = 1) -> _Environment:
    """Makes a Gymnasium MuJoCo environment draw with Rastile, and returns it."""
    inner = getattr(env, "unwrapped", None)
    if inner is None or not hasattr(inner, "mujoco_renderer"):
        raise TypeError(f"attach needs one of Gymnasium's MuJoCo environments, not {type(env).__name__}")
    inner.mujoco_renderer = _GymnasiumRenderer(getattr(inner.mujoco_renderer, "own", inner.mujoco_renderer), threads)
    return env
