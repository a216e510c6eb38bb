"""Small model files, built as their specifications describe."""

import base64
import io
import json
import struct
import zlib
from pathlib import Path

import numpy as np
from PIL import Image

import rastile

# Shows the square from −1 to 1.
FRONT = dict(size=16, eye=(0, 0, 5), target=(0, 0, 0), ortho=2, background="transparent", shader="unlit", samples=1)
SQUARE = np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)], "<f4")
FACES = np.array([(0, 1, 2), (0, 2, 3)])
SQUARE_OBJ = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n"
QUAD = "f 1/1 2/2 3/3 4/4\n"


def front(model, **settings):
    return rastile.render(model, **{**FRONT, **settings})


def centre(model, **settings):
    return tuple(front(model, **settings).color[8, 8])


def level(linear):
    linear = np.clip(linear, 0, 1)
    return 255 * np.where(linear <= 0.0031308, linear * 12.92, 1.055 * linear ** (1 / 2.4) - 0.055)


def write(name, content):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


def picture(pixels, kind="png", **options):
    data = io.BytesIO()
    Image.fromarray(np.asarray(pixels, np.uint8)).save(data, kind, **options)
    return data.getvalue()


def plain(color, kind="png"):
    return picture(np.full((4, 4, len(color)), color), kind)


def png(samples, depth, color_type, interlaced=False, chunks=()):
    """From (H, W, channels) whole numbers, with each of the five filters in turn."""

    def chunk(name, body):
        return struct.pack(">I", len(body)) + name + body + struct.pack(">I", zlib.crc32(name + body))

    passes = [(0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2), (0, 1, 1, 2)]
    step, data = max(1, samples.shape[2] * depth // 8), b""
    for x, y, across, down in passes if interlaced else [(0, 0, 1, 1)]:
        part, above = samples[y::down, x::across], 0
        for number, row in enumerate(part if part.size else []):
            line = np.packbits(row.reshape(-1, 1) >> np.arange(depth)[::-1] & 1).astype(int)
            up = above + 0 * line
            left, corner = (np.concatenate([np.zeros(step, int), known])[: len(line)] for known in (line, up))
            near = np.stack([left, up, corner])
            paeth = np.choose(np.abs(left + up - corner - near).argmin(0), near)
            data += bytes([number % 5, *((line - [0, left, up, (left + up) // 2, paeth][number % 5]) % 256)])
            above = line
    header = struct.pack(">IIBBBBB", samples.shape[1], samples.shape[0], depth, color_type, 0, 0, interlaced)
    parts = [(b"IHDR", header), *chunks, (b"IDAT", zlib.compress(data)), (b"IEND", b"")]
    return b"\x89PNG\r\n\x1a\n" + b"".join(chunk(*part) for part in parts)


def sphere(steps=48):
    """Vertices, which are also the normals, and faces."""
    polar, around = np.meshgrid(np.linspace(0, np.pi, steps + 1), np.linspace(0, 2 * np.pi, steps + 1), indexing="ij")
    points = np.stack([np.sin(polar) * np.sin(around), np.cos(polar), np.sin(polar) * np.cos(around)], -1)
    a = np.arange(points.size // 3).reshape(steps + 1, -1)[:-1, :-1].ravel()
    return points.reshape(-1, 3), np.stack([a, a + steps + 1, a + 1, a + 1, a + steps + 1, a + steps + 2], -1).reshape(
        -1, 3
    )


def stl(triangles, header=b"", spare=0):
    facets = np.zeros(len(triangles), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
    facets["corners"], facets["spare"] = triangles, spare
    return header.ljust(80) + struct.pack("<I", len(facets)) + facets.tobytes()


class Gltf(dict):
    """Starts as one node with a square, whose UVs put v = 0 at the top."""

    TYPES = {"i1": 5120, "u1": 5121, "i2": 5122, "u2": 5123, "u4": 5125, "f4": 5126}

    def __init__(self, **material):
        super().__init__(asset={"version": "2.0"}, scenes=[{"nodes": [0]}], nodes=[{"mesh": 0}], materials=[material])
        self.data = b""
        self.attributes = {
            "POSITION": self.accessor(SQUARE),
            "TEXCOORD_0": self.accessor([(0, 1), (1, 1), (1, 0), (0, 0)]),
        }
        self.primitive = {"attributes": self.attributes, "indices": self.accessor(FACES.ravel(), "u2"), "material": 0}
        self["meshes"] = [{"primitives": [self.primitive]}]

    def add(self, kind, item):
        self.setdefault(kind, []).append(item)
        return len(self[kind]) - 1

    def view(self, data, **more):
        index = self.add("bufferViews", {"buffer": 0, "byteOffset": len(self.data), "byteLength": len(data), **more})
        self.data += data + bytes(-len(data) % 4)
        return index

    def accessor(self, values, dtype="f4", **more):
        rows = np.asarray(values, "<" + dtype).reshape(len(values), -1)
        kind = {1: "SCALAR", 16: "MAT4"}.get(rows.shape[1], f"VEC{rows.shape[1]}")
        return self.add(
            "accessors",
            {
                "bufferView": self.view(rows.tobytes()),
                "componentType": self.TYPES[dtype],
                "count": len(rows),
                "type": kind,
                **more,
            },
        )

    def texture(self, pixels, **sampler):
        image = self.add("images", {"bufferView": self.view(picture(pixels)), "mimeType": "image/png"})
        return {"index": self.add("textures", {"source": image, "sampler": self.add("samplers", sampler)})}

    def animate(self, target, times, values, interpolation="LINEAR"):
        sampler = {"input": self.accessor(times), "output": self.accessor(values), "interpolation": interpolation}
        self.add("animations", {"samplers": [sampler], "channels": [{"sampler": 0, "target": target}]})

    def text(self, uri=None):
        uri = uri or "data:application/octet-stream;base64," + base64.b64encode(self.data).decode()
        return json.dumps({**self, "buffers": [{"byteLength": len(self.data), "uri": uri}]})

    def binary(self):
        text = json.dumps({**self, "buffers": [{"byteLength": len(self.data)}]}, separators=(",", ":")).encode()
        text += b" " * (-len(text) % 4)
        chunks = (
            struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(self.data), b"BIN") + self.data
        )
        return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks

    def save(self):
        return write("m.glb", self.binary())
