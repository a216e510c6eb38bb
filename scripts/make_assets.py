#!/usr/bin/python3
"""Generates the meshes and textures in assets/."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

Array = NDArray[np.float64]
ASSETS = Path(__file__).resolve().parent.parent / "assets"


def unit(vectors: Array) -> Array:
    lengths: Array = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return np.asarray(vectors / np.maximum(lengths, 1e-12))


class Model:
    """Grids of quads. Normals are left to the smoothing groups."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.obj = [f"mtllib {name}.mtl"]
        self.mtl: list[str] = []
        self.vertices = 0

    def material(self, name: str, *statements: str) -> None:
        self.mtl += [f"newmtl {name}", *statements]
        self.obj += [f"o {name}", f"usemtl {name}", "s 1"]

    def grid(self, points: Array, repeat: tuple[float, float] = (1, 1), uvs: Array | None = None) -> None:
        """Rows run along v and columns along u. The front is where u turns left into v."""
        rows, columns = points.shape[:2]
        if uvs is None:
            uvs = np.dstack(np.meshgrid(np.linspace(0, repeat[0], columns), np.linspace(0, repeat[1], rows)))
        self.obj += ["v {:g} {:g} {:g}".format(*point) for point in points.reshape(-1, 3).round(4) + 0.0]
        self.obj += ["vt {:g} {:g}".format(*uv) for uv in uvs.reshape(-1, 2).round(4) + 0.0]
        for a in np.arange(rows * columns).reshape(rows, columns)[:-1, :-1].ravel() + self.vertices + 1:
            self.obj.append("f " + " ".join(f"{i}/{i}" for i in (a, a + 1, a + columns + 1, a + columns)))
        self.vertices += rows * columns

    def save(self) -> None:
        (ASSETS / f"{self.name}.obj").write_text("\n".join(self.obj) + "\n")
        (ASSETS / f"{self.name}.mtl").write_text("\n".join(self.mtl) + "\n")


def round_corners(profile: list[tuple[float, float]], times: int) -> Array:
    """Chaikin's corner cutting."""
    points = np.array(profile, float)
    for _ in range(times):
        cuts = np.stack([0.75 * points[:-1] + 0.25 * points[1:], 0.25 * points[:-1] + 0.75 * points[1:]], 1)
        points = np.vstack([points[:1], cuts.reshape(-1, 2)[1:-1], points[-1:]])
    return points


def lathe(profile: Array, segments: int) -> Array:
    """Turns (radius, height) pairs about Y."""
    angle = np.linspace(0, 2 * np.pi, segments + 1)[None, :]
    radius, height = profile[:, :1], profile[:, 1:]
    return np.dstack([radius * np.sin(angle), height + 0 * angle, radius * np.cos(angle)])


def tube(path: Array, tangents: Array, radius: float, segments: int) -> Array:
    side = unit(np.cross(tangents, [0.0, 0.0, 1.0]))
    angle = np.linspace(0, 2 * np.pi, segments + 1)[None, :, None]
    ring: Array = np.cos(angle) * side[:, None] + np.sin(angle) * np.cross(unit(tangents), side)[:, None]
    return path[:, None] + radius * ring


def coordinates(size: int) -> tuple[Array, Array]:
    u, v = np.meshgrid((np.arange(size) + 0.5) / size, 1 - (np.arange(size) + 0.5) / size)
    return u, v


def noise(size: int, width: float, height: float, seed: int) -> Array:
    """Tiling noise of unit deviation, with about this many features across and down."""
    across, down = np.meshgrid(np.fft.fftfreq(size, 1 / size), np.fft.fftfreq(size, 1 / size))
    spectrum = np.fft.fft2(np.random.default_rng(seed).normal(size=(size, size)))
    field: Array = np.fft.ifft2(spectrum * np.exp(-((across / width) ** 2) - (down / height) ** 2)).real
    return field / float(field.std())


def blend(first: tuple[int, ...], second: tuple[int, ...], share: Array) -> Array:
    return np.asarray(
        np.array(first, float) + (np.array(second, float) - np.array(first, float)) * share.clip(0, 1)[..., None]
    )


def save_texture(name: str, texels: Array) -> None:
    Image.fromarray(texels.clip(0, 255).round().astype(np.uint8)).save(ASSETS / name, optimize=True, quality=88)


def make_vase() -> None:
    u, v = coordinates(512)
    x, y = (u * 12) % 1 - 0.5, v * 24
    petals = np.abs(np.hypot(x, (y % 2 - 1) * 0.5) - 0.4) < 0.035 + 0.02 * np.cos(8 * np.arctan2(y % 2 - 1, 2 * x))
    dots = np.hypot(x, (y % 2 - 1) * 0.5) < 0.16 + 0.06 * np.cos(6 * np.arctan2(y % 2 - 1, 2 * x))
    bands = (np.abs(y - 3.6) < 0.2) | (np.abs(y - 12.4) < 0.2) | (y < 2.6) | (np.abs(y - 18) < 1.2)
    save_texture(
        "vase.png", blend((240, 238, 230), (24, 62, 150), 1.0 * (((petals | dots) & (abs(y - 8) < 4)) | bands))
    )

    u, v = coordinates(128)
    outline = np.abs(u - 0.5) < 0.46 * np.sin(np.pi * v**0.8) ** 0.9
    veins = np.exp(-(((u - 0.5) / 0.018) ** 2)) + 0.35 * (np.sin(44 * (v - np.abs(u - 0.5))) > 0.85)
    save_texture(
        "leaf.png", np.dstack([blend((58, 122, 62), (160, 200, 110), 0.25 * v + 0.7 * veins), 255.0 * outline])
    )

    model = Model("vase")
    model.material("glaze", "map_Kd vase.png", "Ks 0.5 0.5 0.5", "Ns 200", "Pr 0.18")
    profile = round_corners(
        [
            (0, 0),
            (0.5, 0),
            (0.42, 0.1),
            (0.75, 0.55),
            (0.85, 1.15),
            (0.3, 1.6),
            (0.24, 1.95),
            (0.44, 2.15),
            (0.34, 2.17),
            (0.15, 1.9),
            (0, 1.6),
        ],
        2,
    )
    points = lathe(profile, 40)
    height = np.minimum(points[..., 1] / 2.7, 0.79)
    model.grid(points, uvs=np.dstack([np.linspace(0, 1, 41) + 0 * height, height]))

    rng = np.random.default_rng(4)
    t = np.linspace(0, 1, 9)[:, None]
    tips = [(-1.7, 1.1, 0.3), (-0.7, 1.7, -0.4), (0.35, 1.6, 0.5), (1.5, 1.25, -0.3)]
    stems = [
        np.array([0, 1.7, 0]) + np.array([x, 0, z]) * t**2 + np.array([0, y, 0]) * t * (1.5 - 0.5 * t)
        for x, y, z in tips
    ]
    model.material("stem", "Kd 0.36 0.3 0.16")
    for stem in stems:
        model.grid(tube(stem, np.gradient(stem, axis=0), 0.016, 5))
    model.material("leaf", "map_Kd leaf.png", "Ks 0.3 0.3 0.3", "Ns 20")
    along, across = np.linspace(0, 1, 4)[:, None, None], np.linspace(-1, 1, 3)[None, :, None]
    for stem in stems:
        for index in range(4, 9):
            for side in (-1, 1) if index < 8 else (0,):
                forward = unit(stem[index] - stem[index - 1])
                facing = unit(np.array([0, 0.5, 1]) + rng.normal(size=3) * 0.35)
                direction = unit(forward * 0.6 + side * unit(np.cross(forward, facing)))
                curl = facing * (0.06 * np.abs(across) - 0.12 * along**2)
                model.grid(stem[index] + direction * along * 0.56 + np.cross(direction, facing) * across * 0.16 + curl)
    model.save()


def make_knot() -> None:
    def centre(t: Array) -> Array:
        return np.stack([(2 + np.cos(3 * t)) * np.cos(2 * t), (2 + np.cos(3 * t)) * np.sin(2 * t), np.sin(3 * t)], -1)

    t = np.linspace(0, 2 * np.pi, 121)
    model = Model("knot")
    model.material("brass", "Kd 0.96 0.76 0.38", "Ks 0.6 0.6 0.6", "Ns 60", "Pm 1", "Pr 0.22")
    model.grid(tube(centre(t), centre(t + 1e-3) - centre(t - 1e-3), 0.55, 16) / 3.55)
    model.save()


def make_orange() -> None:
    save_texture("peel.png", 128 + 22 * noise(128, 22, 22, 1))
    angle = np.linspace(0, np.pi, 21)
    radius = 1 - 0.1 * np.exp(-(((np.pi - angle) / 0.25) ** 2))
    model = Model("orange")
    model.material("peel", "Kd 0.98 0.5 0.06", "Ks 0.4 0.4 0.4", "Ns 50", "bump -bm 0.6 peel.png")
    model.grid(lathe(np.stack([radius * np.sin(angle), 0.94 * (1 - radius * np.cos(angle))], -1), 32), (4, 2))
    model.material("stalk", "Kd 0.3 0.38 0.12")
    model.grid(lathe(np.array([(0.12, 1.78), (0.05, 1.83), (0.04, 1.9), (0, 1.9)]), 6))
    model.save()


def make_ball() -> None:
    angle = np.linspace(0, np.pi, 33)
    model = Model("ball")
    model.material("chrome", "Kd 0.93 0.93 0.95", "Pm 1", "Pr 0")
    model.grid(lathe(np.stack([np.sin(angle), -np.cos(angle)], -1), 48))
    model.save()


def make_tray() -> None:
    u, v = coordinates(512)
    rings = (v * 15 + 0.5 * noise(512, 1.5, 4, 2)) % 1
    save_texture(
        "wood.jpg", blend((190, 140, 92), (122, 78, 46), 0.15 + 0.5 * rings**3 + 0.1 * noise(512, 5, 160, 3))
    )
    profile = [
        (0, 0),
        (2.8, 0),
        (2.9, 0),
        (3, 0.08),
        (3.08, 0.3),
        (2.96, 0.32),
        (2.88, 0.14),
        (2.8, 0.12),
        (2.7, 0.12),
        (0, 0.12),
    ]
    points = lathe(round_corners(profile, 1), 72)
    model = Model("tray")
    model.material("wood", "map_Kd wood.jpg", "Ks 0.3 0.3 0.3", "Ns 20")
    model.grid(points, uvs=points[..., [0, 2]] / 6.2 + 0.5)
    model.save()


def make_glass() -> None:
    profile = [
        (0, 0),
        (0.42, 0),
        (0.44, 0.04),
        (0.06, 0.08),
        (0.04, 0.3),
        (0.05, 0.7),
        (0.5, 0.85),
        (0.54, 1.3),
        (0.38, 1.75),
    ]
    model = Model("glass")
    model.material("glass", "Kd 0.9 0.96 1", "Ks 1 1 1", "Ns 400", "Pr 0.15", "Pm 1", "d 0.12")
    model.grid(lathe(round_corners(profile, 2), 32))
    model.material("wine", "Kd 0.62 0.02 0.12", "Ks 1 1 1", "Ns 400", "d 0.9")
    model.grid(lathe(np.array([(0, 0.73), (0.14, 0.745), (0.3, 0.82), (0.42, 0.92), (0.475, 1.05), (0.485, 1.15)]), 32))
    model.obj.append("s 2")
    model.grid(lathe(np.array([(0.485, 1.15), (0, 1.15)]), 32))
    model.save()


if __name__ == "__main__":
    for make in (make_vase, make_knot, make_orange, make_ball, make_tray, make_glass):
        make()
