"""Geometry from arrays."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arrays import Floats, Numbers, Path, to_floats, to_indices, to_rows, to_unit_colors
from ._core import Error
from ._material import Material

_Arrays = dict[str, NDArray[Any]]
_Materials = Material | list[Material]


class Mesh:
    """Geometry prepared for drawing. It never changes, so any number of scenes and nodes can share it.

    `vertices` is (N, 3), `faces` (M, 3) and `lines` (L, 2). With neither faces nor lines, the vertices are points.
    `colors` are sRGB or sRGBA, to 1 or to 255: one for all, or a row for each vertex or face. Where N is M they go by
    vertex, and `face_colors` says otherwise. `uvs` are (N, 2), or (M, 3, 2) by corner, with v = 0 at the bottom.
    `texture` is a uint8 or uint16 array, a Pillow image or a file. Other keywords are the keys of a scene file's
    material, such as `roughness=0.5`.
    """

    _rest: "Mesh | None" = None  # what a deformed mesh was made from

    def __init__(
        self,
        vertices: Numbers,
        faces: Numbers | None = None,
        *,
        lines: Numbers | None = None,
        normals: Numbers | None = None,
        uvs: Numbers | None = None,
        colors: Numbers | None = None,
        face_colors: Numbers | None = None,
        texture: Numbers | Path | None = None,
        **material: Numbers,
    ) -> None:
        if texture is not None and uvs is None:
            raise Error("a texture needs uvs")
        arrays = _geometry(vertices, faces, lines, normals, uvs)
        self._given: _Arrays | None = dict(arrays)
        if colors is not None and (isinstance(colors, str) or to_floats(colors, "colors").ndim == 1):
            material = {"color": colors, **material}
        elif colors is not None or face_colors is not None:
            _add_colors(arrays, colors, face_colors)
        self._build(arrays, Material.of({**material, "texture": texture}), False)

    def _build(self, arrays: _Arrays, material: _Materials, cuts_out: bool) -> None:
        listed = material if isinstance(material, list) else [material]
        self._core = _core.Mesh(arrays, [(each.json(), each.texture) for each in listed], cuts_out)
        self._parts: tuple[_Arrays, _Materials, bool] | None = arrays, material, cuts_out
        self._recipe: tuple[Callable[..., Mesh], tuple[Any, ...]] = _rebuild, (self._given, arrays, material, cuts_out)

    @staticmethod
    def _of(core: _core.Mesh, recipe: tuple[Callable[..., "Mesh"], tuple[Any, ...]]) -> "Mesh":
        mesh = object.__new__(Mesh)
        mesh._core, mesh._recipe, mesh._given, mesh._parts = core, recipe, None, None
        return mesh

    @property
    def vertices(self) -> Floats:
        """(N, 3), in the mesh's own space. Of a loaded mesh, one that nothing draws is NaN."""
        return self._core.vertices() if self._given is None else self._given["vertices"].copy()

    @property
    def faces(self) -> NDArray[np.int64]:
        """(M, 3), in the order of the triangle IDs."""
        return (self._core.faces() if self._given is None else self._given["faces"]).astype(np.int64)

    def _deformed(self, vertices: Numbers) -> "Mesh":
        rest = self._rest or self
        moved = to_rows(vertices, "vertices", 3).copy()
        if len(moved) != len(rest._known_vertices):
            raise Error(f"the mesh has {len(rest._known_vertices)} vertices, but {len(moved)} were given")
        if not (np.abs(moved) <= np.finfo(np.float32).max).all():
            # A loaded mesh gives NaN for those that nothing draws, and they may come back.
            is_bad = ~(np.abs(moved) <= np.finfo(np.float32).max).all(1) & (
                rest._known_vertices | (rest._parts is not None)
            )
            if is_bad.any():
                raise Error(f"vertex {is_bad.argmax()} is not finite")
        given = rest._given and {**rest._given, "vertices": moved}
        if not given or not rest._parts:
            mesh = Mesh._of(rest._core.with_vertices(moved), (_deform, (rest, moved)))
        else:
            arrays, material, cuts_out = rest._parts
            has_copies = len(arrays["vertices"]) > len(moved)
            every = np.concatenate([moved, moved[given["faces"].ravel()]]) if has_copies else moved
            if rest._has_left_out:
                return _rebuild(given, {**arrays, "vertices": every, "normals": np.empty((0, 3))}, material, cuts_out)
            mesh = Mesh._of(rest._core.with_vertices(every), (_deform, (rest, moved)))
        mesh._given, mesh._rest = given, rest
        return mesh

    @cached_property
    def _known_vertices(self) -> NDArray[np.bool_]:
        return np.asarray(np.isfinite(self.vertices).all(1))

    @cached_property
    def _has_left_out(self) -> bool:
        arrays = self._parts[0] if self._parts else {}
        given = arrays["faces"].size // 3 + sum(len(arrays.get(name, ())) for name in ("lines", "points"))
        return self._core.kept_primitives() < given

    def __reduce__(self) -> tuple[Callable[..., "Mesh"], tuple[Any, ...]]:
        return self._recipe

    def __copy__(self) -> "Mesh":
        return self

    def __deepcopy__(self, memo: object) -> "Mesh":
        return self


def _rebuild(given: _Arrays, arrays: _Arrays, material: _Materials, cuts_out: bool) -> Mesh:
    mesh = object.__new__(Mesh)
    mesh._given = given
    mesh._build(arrays, material, cuts_out)
    return mesh


def _deform(rest: Mesh, vertices: Floats) -> Mesh:
    return rest._deformed(vertices)


def plain_mesh(vertices: Numbers, faces: Numbers, normals: Any, uvs: Any, colors: Any, texture: Any) -> Mesh:
    """As `from_arrays` makes it: no faces are no points, and a texture's alpha always cuts out."""
    if texture is not None and uvs is None:
        raise Error("a texture needs uvs")
    arrays = _geometry(vertices, faces, None, normals, uvs)
    given = dict(arrays)
    if colors is not None:
        _add_colors(arrays, colors, None)
    return _rebuild(given, arrays, Material.of({"texture": texture}), True)


def mesh_of_materials(
    vertices: Numbers, faces: Numbers, uvs: Any, colors: Any, looks: list[dict[str, Any]], chosen: Numbers
) -> Mesh:
    """`chosen` gives each face its place in `looks`, which are material keywords."""
    arrays = _geometry(vertices, faces, None, None, uvs)
    given, places = dict(arrays), np.asarray(chosen)
    if places.shape != (len(arrays["faces"]),) or not np.isin(places, np.arange(len(looks))).all():
        raise Error(f"face_materials must give each of {len(arrays['faces'])} faces one of {len(looks)} materials")
    if colors is not None:
        _add_colors(arrays, colors, None)
    arrays["material_indices"] = places.astype(np.uint32)
    return _rebuild(given, arrays, [Material.of(look) for look in looks], False)


def _geometry(vertices: Numbers, faces: Any, lines: Any, normals: Any, uvs: Any) -> _Arrays:
    positions = to_rows(vertices, "vertices", 3).copy()
    count = len(positions)
    arrays: _Arrays = {
        "vertices": positions,
        "faces": to_indices(np.empty((0, 3)) if faces is None else faces, "faces", 3, count),
    }
    if lines is not None:
        arrays["lines"] = to_indices(lines, "lines", 2, count)
    elif faces is None:
        arrays["points"] = np.arange(count, dtype=np.uint32)
    if normals is not None:
        arrays["normals"] = to_rows(normals, "normals", 3).astype(np.float32)
        if len(arrays["normals"]) != count:
            raise Error(f"there are {len(arrays['normals'])} normals for {count} vertices")
    if uvs is not None:
        given, corners = to_floats(uvs, "uvs"), arrays["faces"].size
        if given.shape != (count, 2) and given.shape not in ((corners // 3, 3, 2), (corners, 2)):
            raise Error(f"uvs must have the shape ({count}, 2) or ({corners // 3}, 3, 2), not {given.shape}")
        arrays["uvs"] = given.astype(np.float32)
        if given.shape != (count, 2):
            arrays["uv_indices"] = np.arange(corners, dtype=np.uint32)
    return arrays


def _add_colors(arrays: _Arrays, colors: Any, face_colors: Any) -> None:
    if colors is not None and face_colors is not None:
        raise Error("give colors or face_colors, not both")
    values = to_unit_colors(face_colors if colors is None else colors)
    vertex_count, face_count = len(arrays["vertices"]), len(arrays["faces"])
    by_vertex = colors is not None and values.shape[:1] == (vertex_count,)
    if values.ndim != 2 or values.shape[1] not in (3, 4) or not (by_vertex or len(values) == face_count):
        owners = f"{vertex_count} vertices or {face_count} faces"
        raise Error(f"colors must have 3 or 4 numbers for each of {owners}, not the shape {values.shape}")
    if not by_vertex:
        # Each face gets vertices of its own, after those that lines may use.
        corners = np.concatenate([np.arange(vertex_count), arrays["faces"].ravel()])
        for name in ("vertices", "normals") if "uv_indices" in arrays else ("vertices", "normals", "uvs"):
            if name in arrays:
                arrays[name] = arrays[name][corners]
        arrays["faces"] = np.arange(vertex_count, len(corners), dtype=np.uint32)
        values = np.concatenate([np.ones((vertex_count, values.shape[1])), values.repeat(3, axis=0)])
    arrays["colors"] = values[:, :3].astype(np.float32)
    if values.shape[1] == 4 and np.any(values[:, 3] < 1):
        arrays["alphas"] = values[:, 3].astype(np.float32)
