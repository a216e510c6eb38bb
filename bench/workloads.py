"""Generated files that cost what real ones do: a scan, a textured product, a crowd, an STL mesh and a point cloud."""

import json
from pathlib import Path

import numpy as np
from PIL import Image

import scenes

CROWD_SIDE, CROWD_SPACING = 50, 2.2


def photo(rng: np.random.Generator, size: int) -> Image.Image:
    """Detail at every scale, so that it compresses about as well as a photograph."""
    texels = np.full((size, size, 3), 128, np.int16)
    for cells, strength in [(8, 60), (64, 30), (size // 16, 20), (size // 2, 12)]:
        layer = Image.fromarray(rng.integers(0, 2 * strength, (cells, cells, 3), np.uint8))
        texels += np.asarray(layer.resize((size, size), Image.BILINEAR), np.int16) - strength
    return Image.fromarray(texels.clip(0, 255).astype(np.uint8))


def write_scan(folder: Path, rng: np.random.Generator) -> None:
    groups = []
    for x, z in [(-1, -1), (-1, 0), (0, -1), (0, 0)]:
        v, u = np.meshgrid(np.linspace(z, z + 1, 355), np.linspace(x, x + 1, 355), indexing="ij")
        height = 0.12 * np.sin(5 * u) * np.cos(4 * v) + 0.01 * np.sin(60 * u * v)
        groups.append([scenes.patch(np.stack([u, height, v], -1))])
    scenes.write(folder / "scan.obj", groups)
    (folder / "scan.mtl").write_text("".join(f"newmtl m{i}\nKd 1 1 1\nmap_Kd scan{i}.jpg\n" for i in range(4)))
    for i in range(4):
        photo(rng, 8192).save(folder / f"scan{i}.jpg", quality=90)


def write_product(folder: Path, rng: np.random.Generator) -> None:
    knot = scenes.knot(250, 30, 0)
    scenes.write(folder / "product.obj", [[knot._replace(uvs=knot.uvs / (8, 1))]])
    photo(rng, 2048).save(folder / "product-color.png")
    for name in ("roughness", "metallic"):
        photo(rng, 2048).convert("L").save(folder / f"product-{name}.png")
    bumps = np.asarray(photo(rng, 2048)) // 4 + 96
    bumps[..., 2] = 252
    Image.fromarray(bumps).save(folder / "product-normal.png")
    maps = {"map_Kd": "color", "map_Pr": "roughness", "map_Pm": "metallic", "norm": "normal"}
    (folder / "product.mtl").write_text(
        "newmtl m0\nKd 1 1 1\n" + "".join(f"{key} product-{name}.png\n" for key, name in maps.items())
    )


def write_binary(folder: Path) -> None:
    mesh = scenes.knot(4000, 250, 0.03)
    facets = np.zeros(len(mesh.triangles), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
    facets["corners"] = mesh.positions[mesh.triangles]
    (folder / "dense.stl").write_bytes(bytes(80) + np.uint32(len(facets)).tobytes() + facets.tobytes())
    cloud = scenes.knot(10000, 1000, 0.03)
    points = np.zeros(len(cloud.positions), [("position", "<f4", 3), ("color", "u1", 3)])
    points["position"], points["color"] = cloud.positions, cloud.normals * 127 + 128
    names = [*(f"float {axis}" for axis in "xyz"), *(f"uchar {name}" for name in ("red", "green", "blue"))]
    header = [
        "ply",
        "format binary_little_endian 1.0",
        f"element vertex {len(points)}",
        *(f"property {name}" for name in names),
    ]
    (folder / "points.ply").write_bytes("\n".join([*header, "end_header\n"]).encode() + points.tobytes())


def generate(folder: Path) -> None:
    rng = np.random.default_rng(2)
    write_scan(folder, rng)
    write_product(folder, rng)
    write_binary(folder)
    places = [[i % CROWD_SIDE * CROWD_SPACING, 0, i // CROWD_SIDE * CROWD_SPACING] for i in range(CROWD_SIDE**2)]
    (folder / "crowd.scene.json").write_text(
        json.dumps({"objects": [{"model": "bunny.obj", "translate": place} for place in places]})
    )
