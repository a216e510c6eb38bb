"""Scenes that are built and changed from Python."""

import os
import pathlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arrays import Floats, Numbers, Path, to_pose
from ._core import Error
from ._material import Material, followed_by, to_json
from ._mesh import Mesh, plain_mesh
from ._origin import Bytes, FileReader, MemoryOrigin, Origin
from ._settings import EDITING, LOADING, RENDERING, Setting, lists_keywords, tell, to_settings
from ._trimesh import placed_meshes, to_mesh

_Point = tuple[float, float, float]
LOAD_KEYWORDS = (*LOADING, *EDITING, "strict", "threads")


class Scene:
    """Meshes, models and lights. It may change while other threads draw it: a frame shows it as it first was.

    A loaded scene has a node for each of its objects, or one for them all if they are animated.
    """

    def __init__(self) -> None:
        self._start(_core.Scene(), None)

    def _start(self, core: _core.Scene, origin: Origin | MemoryOrigin | None) -> None:
        self._core, self._origin = core, origin
        # All that a pickle needs besides the nodes' places. A light is its JSON.
        self._added: dict[int, Mesh | Scene | str] = {}
        self._materials: dict[int, tuple[Material, ...]] = {}
        self._deformed: dict[int, Mesh] = {}

    @staticmethod
    def _of(core: _core.Scene, origin: Origin | MemoryOrigin | None) -> "Scene":
        scene = object.__new__(Scene)
        scene._start(core, origin)
        return scene

    def add(
        self,
        model: Any,
        pose: Numbers | None = None,
        *,
        id: int | None = None,
        visible: bool = True,
        parent: "Node | None" = None,
        **material: Numbers | Path,
    ) -> "Node":
        """Adds a `Mesh`, a scene as it is now, a file, or anything with trimesh's attributes.

        `pose` is a 4×4 matrix with its translation in the last column. With a `parent`, it is in that node's space.
        `id` is what `object_ids` shows; by default, nodes are numbered from 0 as they are added, passing over IDs that
        are in use. Triangle IDs run through all of the model's `faces`. Other keywords are those of
        `Node.set_material`.
        """
        if misplaced := [name for name in EDITING if name in material]:
            raise TypeError(f"add() takes no {misplaced[0]}: give it to rastile.load, or use Node.set_material")
        if isinstance(model, (str, os.PathLike)):
            model = load(model)
        elif isinstance(model, (bytes, bytearray, memoryview)):
            raise TypeError("a model's bytes are not a scene yet; give them to rastile.load first")
        elif hasattr(model, "graph") and hasattr(model, "geometry"):
            parts, model = placed_meshes(model), Scene()
            for mesh, matrix in parts:
                model.add(mesh, matrix)
        elif not isinstance(model, (Mesh, Scene)):
            if not hasattr(model, "vertices"):
                raise TypeError(
                    f"a Mesh, a Scene, a path or an object with vertices can be added, not {type(model).__name__}"
                )
            model = to_mesh(model)
        matrix = np.eye(4) if pose is None else to_pose(pose, "pose")
        unused_id = self._core.unused_id()
        node = self._attach(model.__copy__(), parent)
        try:
            self._core.place(node._key, matrix, unused_id if id is None else _to_id(id), bool(visible))
            if material:
                node._apply(Material.of(material))
        except BaseException:
            self.remove(node)
            raise
        return node

    def add_light(self, type: str, *, parent: "Node | None" = None, **keys: Numbers) -> "Node":
        """Adds a "directional", "point" or "spot" light, with the keys of a scene file's lights.

        They are `from_` (the direction toward a directional light), `position`, `target`, `angle`, `softness`,
        `range`, `color` and `intensity`. The node's pose, and its `parent`, move the light.
        """
        return self._attach(to_json({"type": type, **keys}), parent)

    def _attach(self, part: "Mesh | Scene | str", parent: "Node | None" = None) -> "Node":
        if parent is not None:
            self._check_has(parent)
        if isinstance(part, str):
            key = self._core.add_light(part)
        else:
            key = self._core.add_mesh(part._core) if isinstance(part, Mesh) else self._core.add_scene(part._core)
        self._added[key] = part
        if parent is not None:
            self._core.set_parent(key, parent._key)
        return Node(self, key)

    def _check_has(self, node: "Node") -> None:
        if not isinstance(node, Node):
            raise TypeError(f"a node that add returned is needed, not {type(node).__name__}")
        if node._scene is not self:
            raise Error("this node belongs to another scene")
        self._core.parent(node._key)  # raises if it was removed

    def remove(self, node: "Node") -> None:
        """Removes it, and all that has it as a parent."""
        self._check_has(node)
        records: list[dict[int, Any]] = [self._added, self._materials, self._deformed]
        for key in self._core.remove(node._key):
            for known in records:
                known.pop(key, None)

    def _mesh_at(self, key: int) -> Mesh:
        """That of a node, as Python made it if it did."""
        core, part = self._core.mesh(key), self._deformed.get(key) or self._added.get(key)
        if any(change.only != "*" for change in self._materials.get(key, ())):
            part = None  # a change to some of its parts may have divided it anew
        if isinstance(part, Scene) and len(keys := part._core.keys()) == 1:
            return part._mesh_at(keys[0])
        return part if isinstance(part, Mesh) else Mesh._of(core, (_mesh_at, (self.__copy__(), key)))

    def _deform(self, key: int, mesh: Mesh) -> None:
        self._core.set_mesh(key, mesh._core)
        self._deformed[key] = mesh

    def pose(self, animation: str | int = 0, time: float = 0) -> None:
        """Sets whatever the files animate to a moment, in seconds, of one of `animations`."""
        self._core.pose(to_settings({"animation": animation, "time": time}))

    @property
    def nodes(self) -> list["Node"]:
        return [Node(self, key) for key in self._core.keys()]

    @property
    def animations(self) -> list[tuple[str, float]]:
        """Each one's name, and its length in seconds."""
        return self._core.animations()

    @property
    def variants(self) -> list[str]:
        """The names of a glTF file's material variants. `load` takes one, or its place in the list."""
        return self._core.variants()

    @property
    def scenes(self) -> list[str]:
        """The names of a glTF file's scenes, likewise."""
        return self._core.scenes()

    @property
    def cameras(self) -> list[str]:
        """The names of its cameras. `render` takes one, or its place in the list."""
        return self._core.cameras()

    @property
    def parts(self) -> list[str]:
        """The names of its nodes, objects and groups, for `material`, `hide`, `only` and `focus`."""
        return self._core.parts()

    @property
    def materials(self) -> list[str]:
        """The names of its materials, likewise."""
        return self._core.materials()

    @property
    def meshes(self) -> list[Mesh]:
        """The mesh of each visible object, in its own space."""
        frozen = self.__copy__()
        return [Mesh._of(core, (_mesh_of, (frozen, index))) for index, (core, _) in enumerate(frozen._core.instances())]

    @property
    def vertices(self) -> Floats:
        """Those of all `meshes`, in world space. One that nothing draws, as in a hidden part, is NaN."""
        placed = [core.vertices() @ pose[:3, :3].T + pose[:3, 3] for core, pose in self._core.instances()]
        return np.concatenate([np.empty((0, 3)), *placed])

    @property
    def faces(self) -> NDArray[np.int64]:
        """Those of all `meshes`, as indices of `vertices`."""
        faces, first = [np.empty((0, 3), np.int64)], 0
        for core, _ in self._core.instances():
            faces.append(core.faces().astype(np.int64) + first)
            first += len(core.vertices())
        return np.concatenate(faces)

    @property
    def bounds(self) -> tuple[_Point, _Point] | None:
        return self._core.bounds()

    @property
    def warnings(self) -> list[str]:
        """What loading had to work around."""
        return self._core.warnings()

    @property
    def notes(self) -> list[str]:
        """Guesses and advice from loading."""
        return self._core.notes()

    def __copy__(self) -> "Scene":
        scene = Scene._of(self._core.copy(), self._origin)
        scene._added, scene._materials, scene._deformed = dict(self._added), dict(self._materials), dict(self._deformed)
        return scene

    def __deepcopy__(self, memo: object) -> "Scene":
        return self.__copy__()

    def __reduce__(self) -> tuple[Any, ...]:
        now = self.__copy__()
        places = {key: now._core.placement(key) for key in now._core.keys()}
        parents = {key: parent for key in places if (parent := now._core.parent(key)) is not None}
        return _rebuild, (now._origin, now._added, places, now._materials, now._moment(), parents, now._deformed)

    def _moment(self) -> dict[str, str]:
        if not (moment := self._core.moment()):
            return {}
        place, seconds = moment
        # A name comes before a number, so the number must not read as one.
        number, names = str(place), [name for name, _ in self.animations]
        while number in names:
            number = "0" + number
        return {"animation": number, "time": repr(seconds)}


class Node:
    """Something in a `Scene`. Setting its members changes the scene."""

    __slots__ = ("_scene", "_key")

    def __init__(self, scene: Scene, key: int) -> None:
        self._scene, self._key = scene, key

    def _change(self, index: int, value: object) -> None:
        placement: list[Any] = list(self._scene._core.placement(self._key))
        placement[index] = value
        self._scene._core.place(self._key, *placement)

    @property
    def pose(self) -> Any:
        """A 4×4 array in its parent's space, with the translation in the last column. Assign a whole new one."""
        matrix = self._scene._core.placement(self._key)[0]
        matrix.flags.writeable = False
        return matrix

    @pose.setter
    def pose(self, matrix: Numbers) -> None:
        self._change(0, to_pose(matrix, "pose"))

    @property
    def parent(self) -> "Node | None":
        key = self._scene._core.parent(self._key)
        return None if key is None else Node(self._scene, key)

    @property
    def vertices(self) -> Any:
        """(N, 3), in its mesh's own space. Assigning as many deforms this node's mesh, and its normals follow."""
        vertices = self._scene._mesh_at(self._key).vertices
        vertices.flags.writeable = False
        return vertices

    @vertices.setter
    def vertices(self, vertices: Numbers) -> None:
        self._scene._deform(self._key, self._scene._mesh_at(self._key)._deformed(vertices))

    @property
    def id(self) -> int | None:
        """What `object_ids` shows. With None, the model's own IDs show."""
        return self._scene._core.placement(self._key)[1]

    @id.setter
    def id(self, number: int | None) -> None:
        self._change(1, None if number is None else _to_id(number))

    @property
    def visible(self) -> bool:
        return self._scene._core.placement(self._key)[2]

    @visible.setter
    def visible(self, is_shown: bool) -> None:
        self._change(2, bool(is_shown))

    def set_material(self, *, only: str = "*", **keys: Numbers | Path) -> None:
        """Changes its materials, by the keys of a scene file's material: `color`, `roughness`, `texture`…

        `only` is the name of the materials or the part to change, in which `*` stands for any text.
        """
        self._apply(Material.of(keys, only))

    def _apply(self, change: Material) -> None:
        tell([], self._scene._core.set_material(self._key, change.only, change.json(), change.texture), stacklevel=1)
        self._scene._materials[self._key] = followed_by(self._scene._materials.get(self._key, ()), change)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Node) and (other._scene, other._key) == (self._scene, self._key)

    def __hash__(self) -> int:
        return hash((self._scene, self._key))

    def __reduce__(self) -> tuple[Any, ...]:
        return Node, (self._scene, self._key)


def _to_id(number: int) -> int:
    if number != int(number) or not 0 <= number < 2**31:
        raise Error(f"an ID is a whole number from 0 to {2**31 - 1}, not {number}")
    return int(number)


def _mesh_of(scene: Scene, index: int) -> Mesh:
    return scene.meshes[index]


def _mesh_at(scene: Scene, key: int) -> Mesh:
    return scene._mesh_at(key)


def _rebuild(
    origin: Origin | MemoryOrigin | None,
    added: dict[int, Any],
    places: dict[int, Any],
    materials: dict[int, Material | tuple[Material, ...]],
    moment: dict[str, str],
    parents: dict[int, int] | None = None,
    deformed: dict[int, Mesh] | None = None,
) -> Scene:
    scene = Scene._of(origin.core.copy(), origin) if origin else Scene()
    # An empty scene stands in for each node that was removed, so that the others keep their keys.
    for key in range(len(scene._core.keys()), max(places, default=-1) + 1):
        scene._attach(added.get(key) or Scene())
    for node in scene.nodes:
        if node._key not in places:
            scene.remove(node)
            continue
        scene._core.place(node._key, *places[node._key])
    for key, parent in (parents or {}).items():
        scene._core.set_parent(key, parent)
    for key, mesh in (deformed or {}).items():
        scene._deform(key, mesh)
    for key, changes in materials.items():
        for change in changes if isinstance(changes, tuple) else (changes,):
            Node(scene, key)._apply(change)
    if moment and scene.animations:
        scene.pose(moment["animation"], float(moment["time"]))
    return scene


@lists_keywords(RENDERING, LOAD_KEYWORDS)
def load(path: Path | Bytes, *, read_file: FileReader | None = None, **settings: Setting) -> Scene:
    """Loads a model or a scene file. Raises `OSError` if it is not there, and `Error` if it is unusable.

    Given a file's bytes, it opens no file. `read_file` then gets the name of each file that the model or `texture`
    names, and returns its bytes, or None. The name has forward slashes, and several spellings may be asked for.
    It comes from the model as it is, so it can be absolute or start with "..".
    """
    if unknown := [name for name in settings if name not in LOAD_KEYWORDS]:
        raise TypeError(f"load() got an unexpected keyword argument '{unknown[0]}'")
    origin: Origin | MemoryOrigin
    if isinstance(path, (bytes, bytearray, memoryview)):
        origin = MemoryOrigin(bytes(path), to_settings(settings), read_file)
    elif hasattr(path, "read") or isinstance(path, np.ndarray):
        raise TypeError("load takes a path or a file's bytes; give what .read() or .tobytes() returns")
    elif read_file is not None:
        raise TypeError("read_file is for a model that is given as bytes")
    else:
        os.stat(path)
        origin = Origin(pathlib.Path(path), to_settings(settings))
    scene = Scene._of(origin.core.copy(), origin)
    tell(scene.warnings, scene.notes, stacklevel=2)
    return scene


def from_arrays(
    vertices: Numbers,
    faces: Numbers,
    *,
    normals: Numbers | None = None,
    uvs: Numbers | None = None,
    colors: Numbers | None = None,
    texture: Numbers | None = None,
) -> Scene:
    """Makes a scene of one mesh, from (N, 3) vertices and (M, 3) indices. `Mesh` describes the keywords."""
    scene = Scene()
    scene.add(plain_mesh(vertices, faces, normals, uvs, colors, texture))
    return scene
