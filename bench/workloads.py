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


def write_sky(path: Path) -> None:
    """A grey room with one soft box, as a Radiance file."""
    rows, columns = np.mgrid[:128, :256]
    light = np.where((abs(rows - 36) < 10) & (abs(columns - 170) < 14), 7.0, 0.7 - rows / 400)
    fraction, exponent = np.frexp(light)
    texels = np.stack([fraction * 256] * 3 + [exponent + 128], -1).astype(np.uint8)
    path.write_bytes(b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 128 +X 256\n" + texels.tobytes())


def write_assembly(path: Path, count: int) -> None:
    """Small parts, each with a mesh and a material of its own, as a CAD program exports them."""
    rng = np.random.default_rng(count)
    corners = np.concatenate([np.eye(3), -np.eye(3)])
    faces = np.array([(x, y, z) for x in (0, 3) for y in (1, 4) for z in (2, 5)], "<u2").tobytes()
    lists: dict[str, list[object]] = {name: [] for name in ("nodes", "meshes", "materials", "accessors", "bufferViews")}
    data = bytearray()

    def accessor(values: bytes, component: int, kind: str, length: int) -> int:
        view = len(lists["bufferViews"])
        lists["bufferViews"].append({"buffer": 0, "byteOffset": len(data), "byteLength": len(values)})
        lists["accessors"].append({"bufferView": view, "componentType": component, "type": kind, "count": length})
        data.extend(values)
        return view

    for part in range(count):
        positions = accessor((corners * rng.uniform(0.2, 0.5, 3)).astype("<f4").tobytes(), 5126, "VEC3", 6)
        indices = accessor(faces, 5123, "SCALAR", 24)
        primitive = {"attributes": {"POSITION": positions}, "indices": indices, "material": part}
        lists["materials"].append(
            {"doubleSided": True, "pbrMetallicRoughness": {"baseColorFactor": [*rng.random(3), 1]}}
        )
        lists["meshes"].append({"name": f"part {part}", "primitives": [primitive]})
        lists["nodes"].append({"mesh": part, "translation": [part % 37, part // 37 % 37, part // 37**2]})
    path.with_suffix(".bin").write_bytes(data)
    buffer = {"uri": path.with_suffix(".bin").name, "byteLength": len(data)}
    path.write_text(json.dumps({"asset": {"version": "2.0"}, **lists, "buffers": [buffer]}, separators=(",", ":")))


def generate(folder: Path) -> None:
    rng = np.random.default_rng(2)
    write_scan(folder, rng)
    write_product(folder, rng)
    write_binary(folder)
    places = [[i % CROWD_SIDE * CROWD_SPACING, 0, i // CROWD_SIDE * CROWD_SPACING] for i in range(CROWD_SIDE**2)]
    (folder / "crowd.scene.json").write_text(
        json.dumps({"objects": [{"model": "bunny.obj", "translate": place} for place in places]})
    )
