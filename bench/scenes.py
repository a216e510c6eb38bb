"""The benchmark scenes: generated OBJ files, and the flags that each is rendered with."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image

Array = NDArray[Any]

BUNNY = Path("/usr/share/glmark2/models/bunny.obj")  # Stanford's scan, from Debian's glmark2-data
LOOK = "--shader phong --light 1,2,3 --ambient 0.1 --background #000000"


def view(eye: str, target: str, fov: int, near: float, far: float, more: str) -> list[str]:
    return f"--size 1920x1080 {LOOK} --eye {eye} --target {target} --fov {fov} --near {near} --far {far} {more}".split()


SCENES = {
    "dense": ("dense.obj", view("0,3,7", "0,0,0", 45, 1, 20, "--samples 1 --cull back")),
    "bunny-msaa": ("bunny.obj", view("0,0.5,3.2", "0,0,0", 45, 1, 10, "--samples 4")),
    "city": ("city.obj", view("1.5,9,52", "-9,2,0", 60, 0.2, 200, "--samples 1 --cull back")),
    "room": ("room.obj", view("2,0,6", "0,-0.5,0", 70, 0.1, 50, "--samples 1")),
    "foliage": ("foliage.obj", view("0,2,13", "0,1,0", 50, 0.5, 50, "--samples 1")),
    "thumbnail": ("knot.obj", view("0,3,9", "0,0,0", 45, 1, 20, "--samples 4 --size 256x256")),
}


class Patch(NamedTuple):
    positions: Array
    normals: Array
    uvs: Array
    triangles: Array


def unit(vectors: Array) -> Array:
    lengths: Array = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return vectors / lengths


def patch(points: Array, repeat: tuple[int, int] = (1, 1)) -> Patch:
    """From a grid of points."""
    rows, columns = points.shape[:2]
    normals = unit(np.cross(np.gradient(points, axis=0), np.gradient(points, axis=1)))
    uvs = np.stack(np.meshgrid(np.linspace(0, repeat[0], rows), np.linspace(0, repeat[1], columns), indexing="ij"), -1)
    a = np.arange(rows * columns).reshape(rows, columns)[:-1, :-1].ravel()
    triangles = np.stack([a, a + columns, a + columns + 1, a, a + columns + 1, a + 1], -1)
    return Patch(points.reshape(-1, 3), normals.reshape(-1, 3), uvs.reshape(-1, 2), triangles.reshape(-1, 3))


def quad(origin: ArrayLike, u: ArrayLike, v: ArrayLike, cells: int = 1, repeat: tuple[int, int] = (1, 1)) -> Patch:
    s = np.linspace(0, 1, cells + 1)
    return patch(np.array(origin) + s[:, None, None] * np.array(u) + s[None, :, None] * np.array(v), repeat)


def walls(corner: ArrayLike, size: ArrayLike, cells: int, repeat: tuple[int, int]) -> list[Patch]:
    x, y, z = np.diag(size)
    o = np.array(corner)
    sides = [(o + z, x, y), (o + x, -x, y), (o + x + z, -z, y), (o, z, y), (o + y, z, x), (o, x, z)]
    return [quad(origin, u, v, cells, repeat) for origin, u, v in sides]


def knot(rows: int, columns: int, bump: float) -> Patch:
    t = np.linspace(0, 2 * np.pi, rows + 1)
    centre = np.stack([(2 + np.cos(3 * t)) * np.cos(2 * t), (2 + np.cos(3 * t)) * np.sin(2 * t), np.sin(3 * t)], -1)
    tangent = unit(np.gradient(centre, axis=0))
    side = unit(np.cross(tangent, [0, 0, 1]))
    s = np.linspace(0, 2 * np.pi, columns + 1)[None, :, None]
    radius = 0.55 + bump * np.sin(90 * t)[:, None, None] * np.sin(12 * s)
    ring = np.cos(s) * side[:, None] + np.sin(s) * np.cross(side, tangent)[:, None]
    return patch(centre[:, None] + radius * ring, (8, 1))


def bunny() -> Patch:
    lines = BUNNY.read_text().splitlines()
    positions = np.array([line.split()[1:4] for line in lines if line.startswith("v ")], float)
    triangles = np.array([line.split()[1:4] for line in lines if line.startswith("f ")], int) - 1
    a, b, c = positions[triangles.T]
    normals = np.full_like(positions, 1e-12)
    np.add.at(normals, triangles, np.cross(b - a, c - a)[:, None])
    return Patch(positions, unit(normals), np.zeros((len(positions), 2)), triangles)


def write_texture(path: Path, rng: np.random.Generator, size: int, cutout: bool) -> None:
    noise = np.zeros((size, size, 3))
    for side, weight in [(4, 0.35), (32, 0.15), (256, 0.15)]:
        coarse = Image.fromarray(rng.integers(0, 256, (side, side, 3), np.uint8))
        noise += np.asarray(coarse.resize((size, size), Image.BICUBIC), float) * weight
    y, x = np.mgrid[0:size, 0:size] / size
    texels = (noise + rng.integers(20, 90, 3)) * np.where((x * 8 % 1 < 0.1) | (y * 8 % 1 < 0.1), 0.5, 1)[..., None]
    if cutout:
        leaf = np.hypot(x - 0.5, y - 0.5) < 0.33 + 0.14 * np.cos(5 * np.arctan2(y - 0.5, x - 0.5))
        texels = np.dstack([texels, leaf * 255])
    Image.fromarray(texels.clip(0, 255).astype(np.uint8)).save(path, compress_level=1)


def format_rows(pattern: str, rows: Array) -> str:
    return (pattern + "\n") * len(rows) % tuple(rows.ravel().tolist())


def write(
    path: Path,
    groups: list[list[Patch]],
    rng: np.random.Generator | None = None,
    texture_size: int = 0,
    cutout: bool = False,
) -> None:
    """Writes one material for each group of patches. With `rng`, each has a texture."""
    with open(path, "w") as obj, open(path.with_suffix(".mtl"), "w") as mtl:
        obj.write(f"mtllib {path.stem}.mtl\n")
        base = 1
        for number, patches in enumerate(groups):
            mtl.write(f"newmtl m{number}\nKd {'1 1 1' if rng else '0.8 0.55 0.3'}\nKs 0.5 0.5 0.5\nNs 48\n")
            if rng:
                write_texture(path.with_name(f"{path.stem}{number}.png"), rng, texture_size, cutout)
                mtl.write(f"map_Kd {path.stem}{number}.png\n")
            obj.write(f"usemtl m{number}\n")
            for positions, normals, uvs, triangles in patches:
                tables = {"v %.6f %.6f %.6f": positions, "vn %.4f %.4f %.4f": normals, "vt %.5f %.5f": uvs}
                tables["f" + " %d/%d/%d" * 3] = np.repeat(triangles + base, 3, axis=1)
                for pattern, rows in tables.items():
                    obj.writelines(format_rows(pattern, rows[at : at + 50_000]) for at in range(0, len(rows), 50_000))
                base += len(positions)


def generate(folder: Path) -> None:
    rng = np.random.default_rng(1)
    write(folder / "dense.obj", [[knot(4000, 250, 0.03)]])
    write(folder / "knot.obj", [[knot(150, 20, 0)]], rng, 512)
    write(folder / "room.obj", [[wall] for wall in walls((-8, -3, -8), (16, 6, 16), 1, (2, 1))], rng, 1024)

    blocks: list[list[Patch]] = [[] for _ in range(8)]
    blocks[0].append(quad((-60, 0, -60), (0, 0, 120), (120, 0, 0), 8, (30, 30)))
    for x in range(-10, 10):
        for z in range(-10, 10):
            blocks[rng.integers(1, 8)] += walls((x * 5 + 3, 0.01, z * 5 + 3), (2.6, rng.uniform(2, 12), 2.6), 7, (1, 2))
    write(folder / "city.obj", blocks, rng, 1024)

    leaves: list[list[Patch]] = [[], []]
    for i in range(10000):
        u = unit(rng.normal(size=3))
        leaves[i % 2].append(
            quad(rng.uniform((-8, -2, -5), (8, 4, 5)), 0.6 * u, 0.6 * unit(np.cross(u, rng.normal(size=3))))
        )
    write(folder / "foliage.obj", leaves, rng, 256, cutout=True)
    write(folder / "bunny.obj", [[bunny()]])
