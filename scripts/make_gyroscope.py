#!/usr/bin/python3
"""Generates assets/gyroscope.glb: brass rings that turn about a pearl, on a lacquered foot."""

import json
import struct
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from make_assets import ASSETS, Array, lathe, round_corners, unit

SECONDS = 4


class Glb:
    def __init__(self) -> None:
        self.data = b""
        self.json: dict[str, Any] = {"asset": {"version": "2.0"}, "scene": 0, "scenes": [{"nodes": [0]}]}

    def add(self, kind: str, item: dict[str, Any]) -> int:
        self.json.setdefault(kind, []).append(item)
        return len(self.json[kind]) - 1

    def accessor(self, values: ArrayLike, dtype: str = "<f4") -> int:
        rows = np.asarray(values).astype(dtype).reshape(len(np.asarray(values)), -1)
        view = self.add("bufferViews", {"buffer": 0, "byteOffset": len(self.data), "byteLength": rows.nbytes})
        self.data += rows.tobytes() + bytes(-rows.nbytes % 4)
        shape = {"count": len(rows), "type": "SCALAR" if rows.shape[1] == 1 else f"VEC{rows.shape[1]}"}
        bounds = {"min": rows.min(0).tolist(), "max": rows.max(0).tolist()}
        return self.add(
            "accessors", {"bufferView": view, "componentType": 5126 if dtype == "<f4" else 5123, **shape, **bounds}
        )

    def turned(self, profile: Array, segments: int, material: int) -> dict[str, Any]:
        """A primitive, from (radius, height) pairs."""
        slope = unit(np.gradient(profile, axis=0))
        if np.allclose(profile[0], profile[-1]):
            slope[0] = slope[-1] = unit(profile[1] - profile[-2])
        normals = lathe(np.stack([slope[:, 1], -slope[:, 0]], -1), segments)
        a = np.arange(len(profile) * (segments + 1)).reshape(len(profile), -1)[:-1, :-1].ravel()
        indices = np.stack([a, a + 1, a + segments + 2, a, a + segments + 2, a + segments + 1], -1).ravel()
        attributes = {"POSITION": lathe(profile, segments), "NORMAL": normals}
        return {
            "attributes": {name: self.accessor(grid.reshape(-1, 3)) for name, grid in attributes.items()},
            "indices": self.accessor(indices, "<u2"),
            "material": material,
        }

    def save(self, name: str) -> None:
        self.json["buffers"] = [{"byteLength": len(self.data)}]
        text = json.dumps(self.json, separators=(",", ":")).encode()
        text += b" " * (-len(text) % 4)
        chunks = (
            struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(self.data), b"BIN") + self.data
        )
        (ASSETS / name).write_bytes(struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks)


def arc(centre: tuple[float, float], radius: float, turns: float, steps: int) -> Array:
    angle = np.linspace(0, 2 * np.pi * turns, steps + 1)
    return np.asarray(np.array(centre) + radius * np.stack([np.sin(angle), -np.cos(angle)], -1))


def make_gyroscope() -> None:
    glb = Glb()

    def material(name: str, color: list[float], metallic: float, roughness: float, **terms: dict[str, float]) -> int:
        base = {"baseColorFactor": [*color, 1], "metallicFactor": metallic, "roughnessFactor": roughness}
        extensions = {f"KHR_materials_{term}": values for term, values in terms.items()}
        glb.json["extensionsUsed"] = sorted({*glb.json.get("extensionsUsed", []), *extensions})
        return glb.add("materials", {"name": name, "pbrMetallicRoughness": base, "extensions": extensions})

    lacquer = material("lacquer", [0.45, 0.012, 0.02], 0, 0.5, clearcoat={"clearcoatFactor": 1})
    brass = material("brass", [0.92, 0.66, 0.28], 1, 0.2)
    pearl = material(
        "pearl", [0.75, 0.75, 0.78], 0.8, 0.18, iridescence={"iridescenceFactor": 1, "iridescenceIor": 1.7}
    )
    foot = round_corners(
        [(0, 0), (0.62, 0), (0.66, 0.06), (0.6, 0.15), (0.2, 0.22), (0.07, 0.4), (0.11, 0.56), (0, 0.56)], 2
    )
    half = float(np.sqrt(0.5))
    parts: list[tuple[str, Array, int, dict[str, Any]]] = [("foot", foot, lacquer, {})]
    parts += [
        ("outer", arc((0.9, 0), 0.045, 1, 12), brass, {"translation": [0, 1.47, 0], "rotation": [half, 0, 0, half]})
    ]
    parts += [(name, arc((radius, 0), 0.04, 1, 12), brass, {}) for name, radius in (("middle", 0.8), ("inner", 0.71))]
    parts += [("pearl", arc((0, 0), 0.42, 0.5, 28), pearl, {})]
    for name, profile, look, place in parts:
        mesh = glb.add("meshes", {"primitives": [glb.turned(profile, 64, look)]})
        node = glb.add("nodes", {"name": name, "mesh": mesh, **place})
        if node > 0:
            glb.json["nodes"][node - 1]["children"] = [node]

    shares = np.linspace(0, 1, 9)
    clip: dict[str, Any] = {"name": "spin", "samplers": [], "channels": []}
    for node, axis, start in ((2, [1, 0, 0], 0.16), (3, [0, 0, 1], 0.2)):
        angles = np.pi * (start + shares)[:, None]
        turns = np.hstack([np.sin(angles) * axis, np.cos(angles)])
        glb.json["nodes"][node]["rotation"] = turns[0].tolist()
        clip["channels"].append({"sampler": len(clip["samplers"]), "target": {"node": node, "path": "rotation"}})
        clip["samplers"].append({"input": glb.accessor(shares * SECONDS), "output": glb.accessor(turns)})
    glb.add("animations", clip)
    glb.save("gyroscope.glb")


if __name__ == "__main__":
    make_gyroscope()
