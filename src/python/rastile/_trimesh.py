"""Meshes from anything with the attributes of trimesh's meshes, clouds, paths and scenes."""

from typing import Any

import numpy as np

from ._arrays import Floats, to_floats, to_rgba, to_unit_colors
from ._mesh import Mesh, mesh_of_materials
from ._settings import tell


def to_mesh(model: Any) -> Mesh:
    faces, visual = getattr(model, "faces", None), getattr(model, "visual", None)
    if faces is None and hasattr(model, "entities"):
        return _path_mesh(model)
    if faces is None and hasattr(model, "vertex_nodes"):
        return Mesh(model.vertices, lines=model.vertex_nodes)
    kind, material = getattr(visual, "kind", None), getattr(visual, "material", None)
    uvs = _unless_empty(getattr(visual, "uv", None))
    materials = list(getattr(material, "materials", None) or [material])
    looks = [_look_of(each, uvs is not None) for each in materials]
    keywords = {"uvs": uvs}
    if "color" in getattr(visual, "vertex_attributes", ()):
        keywords["colors"] = _gltf_colors(model.visual.vertex_attributes["color"], materials)
        looks = [{"color": (1, 1, 1), **look} for look in looks]
    elif uvs is None and kind == "face":
        keywords["face_colors"] = model.visual.face_colors
    elif uvs is None and (kind == "vertex" or not hasattr(visual, "kind")):
        keywords["colors"] = _unless_empty(getattr(visual, "vertex_colors", getattr(model, "colors", None)))
    chosen = getattr(visual, "face_materials", None)
    if len(looks) == 1 or chosen is None or faces is None:
        return Mesh(model.vertices, faces, **keywords, **looks[0])
    return mesh_of_materials(model.vertices, faces, keywords["uvs"], keywords.get("colors"), looks, chosen)


def placed_meshes(scene: Any) -> list[tuple[Mesh, Any]]:
    """A mesh and a pose for each node that has geometry. Nodes of the same geometry share their mesh."""
    placements = [scene.graph[node] for node in scene.graph.nodes_geometry]
    meshes = {name: to_mesh(scene.geometry[name]) for name in {name for _, name in placements}}
    return [(meshes[name], pose) for pose, name in placements]


def _unless_empty(rows: Any) -> Any:
    return rows if rows is not None and len(rows) > 0 else None


def _path_mesh(path: Any) -> Mesh:
    """A flat path lies at z = 0. Curves, and all lines if they have colours, get vertices after the path's own."""
    given, colors = to_floats(path.vertices, "vertices"), getattr(path, "colors", None)
    given = given if given.size > 0 else np.empty((0, 3))
    vertices, lines, owners = [given], [np.empty((0, 2), int)], [np.zeros(len(given), int)]
    count = len(given)
    for index, entity in enumerate(path.entities):
        if colors is None and type(entity).__name__ == "Line":
            lines.append(entity.nodes)
        elif len(points := entity.discrete(given, scale=path.scale)) > 1:
            vertices.append(points)
            lines.append(count + np.arange(len(points) - 1)[:, None] + (0, 1))
            owners.append(np.full(len(points), index))
            count += len(points)
    placed = np.pad(np.concatenate(vertices), ((0, 0), (0, 3 - given.shape[1])))
    return Mesh(placed, lines=np.concatenate(lines), colors=None if colors is None else colors[np.concatenate(owners)])


def _look_of(material: Any, has_uvs: bool) -> dict[str, Any]:
    is_gltf = any(hasattr(material, name) for name in ("baseColorFactor", "baseColorTexture"))
    image = getattr(material, "baseColorTexture" if is_gltf else "image", None)
    # trimesh gives a mesh with no texture a tiny grey one.
    if image is not None and not has_uvs and np.ptp(to_rgba(image)[..., :3]) > 0:
        tell([], ["a textured mesh has no UVs, so its texture is left out"], stacklevel=1)
    look = (_gltf_material if is_gltf else _obj_material)(material, image if has_uvs else None)
    return {name: value for name, value in look.items() if value is not None}


def _obj_material(material: Any, texture: Any) -> dict[str, Any]:
    """As Rastile reads an MTL file, where a grey Kd beside a texture is only a placeholder."""
    diffuse = getattr(material, "diffuse", None)
    color = None if diffuse is None else to_unit_colors(diffuse)
    if color is not None and texture is not None and color[0] == color[1] == color[2]:
        color[:3] = 1
    return {"color": color, "texture": texture}


def _to_srgb(linear: Floats) -> Floats:
    return np.clip(np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055), 0, 1)


def _gltf_colors(stored: Any, materials: list[Any]) -> Floats:
    """From the numbers of `COLOR_0`, which are linear. Their alpha counts only where a material blends."""
    values = np.asarray(stored)
    linear = values / 65535 if values.dtype == np.uint16 else to_unit_colors(values)
    blends = any(getattr(material, "alphaMode", None) == "BLEND" for material in materials)
    return np.column_stack([_to_srgb(linear[:, :3]), linear[:, 3 : 4 if blends else 3]])


def _gltf_material(material: Any, image: Any) -> dict[str, Any]:
    factor = getattr(material, "baseColorFactor", None)
    linear = np.append(to_unit_colors((1, 1, 1) if factor is None else factor), 1)[:4]
    texture = None if image is None else to_rgba(image)
    opacity = linear[3]
    mode = getattr(material, "alphaMode", "BLEND") or "OPAQUE"
    if mode != "BLEND":
        cutoff = getattr(material, "alphaCutoff", None)
        least = 0 if mode == "OPAQUE" else 0.5 if cutoff is None else cutoff
        if texture is not None:
            texture[..., 3] = np.where(texture[..., 3] / 255 * opacity >= least, 255, 0)
        opacity = 1 if texture is not None or opacity >= least else 0
    return {"color": None if factor is None else _to_srgb(linear[:3]), "opacity": opacity, "texture": texture}
