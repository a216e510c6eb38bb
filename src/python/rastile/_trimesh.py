"""Meshes from anything with the attributes of trimesh's meshes, clouds, paths and scenes."""

from typing import Any

import numpy as np

from ._arrays import to_rgba, to_unit_colors
from ._mesh import Mesh


def to_mesh(model: Any) -> Mesh:
    faces, visual = getattr(model, "faces", None), getattr(model, "visual", None)
    kind, material = getattr(visual, "kind", None), getattr(visual, "material", None)
    uvs = getattr(visual, "uv", None)
    uvs = uvs if uvs is not None and len(uvs) > 0 else None
    is_gltf = any(hasattr(material, name) for name in ("baseColorFactor", "baseColorTexture"))
    keywords = (_gltf_material if is_gltf else _obj_material)(material, uvs is not None)
    if uvs is not None:
        keywords["uvs"] = uvs
    elif visual is not None and kind == "face":
        keywords["face_colors"] = visual.face_colors
    elif kind == "vertex" or not hasattr(visual, "kind"):
        colors = getattr(visual, "vertex_colors", getattr(model, "colors", None))
        keywords["colors"] = colors if colors is not None and len(colors) > 0 else None
    if faces is None and hasattr(model, "vertex_nodes"):
        keywords.update(lines=model.vertex_nodes, colors=None)  # a path's colours go by entity
    return Mesh(model.vertices, faces, **{name: value for name, value in keywords.items() if value is not None})


def placed_meshes(scene: Any) -> list[tuple[Mesh, Any]]:
    """A mesh and a pose for each node that has geometry. Nodes of the same geometry share their mesh."""
    placements = [scene.graph[node] for node in scene.graph.nodes_geometry]
    meshes = {name: to_mesh(scene.geometry[name]) for name in {name for _, name in placements}}
    return [(meshes[name], pose) for pose, name in placements]


def _obj_material(material: Any, has_uvs: bool) -> dict[str, Any]:
    """As Rastile reads an MTL file, where a grey Kd beside a texture is only a placeholder."""
    texture = getattr(material, "image", None) if has_uvs else None
    diffuse = getattr(material, "diffuse", None)
    color = None if diffuse is None else to_unit_colors(diffuse)
    if color is not None and texture is not None and color[0] == color[1] == color[2]:
        color[:3] = 1
    return {"color": color, "texture": texture}


def _gltf_material(material: Any, has_uvs: bool) -> dict[str, Any]:
    factor, image = getattr(material, "baseColorFactor", None), getattr(material, "baseColorTexture", None)
    linear = np.append(to_unit_colors((1, 1, 1) if factor is None else factor), 1)[:4]
    color = np.where(linear[:3] <= 0.0031308, 12.92 * linear[:3], 1.055 * linear[:3] ** (1 / 2.4) - 0.055)
    texture = to_rgba(image) if has_uvs and image is not None else None
    opacity = linear[3]
    mode = getattr(material, "alphaMode", "BLEND") or "OPAQUE"
    if mode != "BLEND":
        cutoff = getattr(material, "alphaCutoff", None)
        least = 0 if mode == "OPAQUE" else 0.5 if cutoff is None else cutoff
        if texture is not None:
            texture[..., 3] = np.where(texture[..., 3] / 255 * opacity >= least, 255, 0)
        opacity = 1 if texture is not None or opacity >= least else 0
    return {"color": None if factor is None else np.clip(color, 0, 1), "opacity": opacity, "texture": texture}
