"""FBX files, as text and in binary."""

import base64
import struct
import zlib

import numpy as np
from builders import SQUARE, write

TICKS = 46_186_158_000


def element(name, *values, children=()):
    return name, values, list(children)


def properties(given):
    listed = [element("P", name, "", "", "A", *np.ravel(value).tolist()) for name, value in given.items()]
    return element("Properties70", children=listed)


def doubles(values):
    return np.asarray(values, np.float64).ravel()


def ints(values):
    return np.asarray(values, np.int32).ravel()


def layer(kind, name, values, mapping="ByPolygonVertex", indices=None, label=""):
    children = [element("Name", label), element("MappingInformationType", mapping), element(name, values)]
    children.append(element("ReferenceInformationType", "Direct" if indices is None else "IndexToDirect"))
    if indices is not None:
        children.append(element({"Colors": "ColorIndex"}.get(name, name + "Index"), ints(indices)))
    return element("LayerElement" + kind, 0, children=children)


class Name(tuple):
    """An object's kind and name, which the two forms write in opposite orders."""


class Fbx:
    """Its unit is the metre, unless the settings say otherwise."""

    def __init__(self, creator="tests", **settings):
        self.creator, self.settings = creator, {"UnitScaleFactor": 100.0, **settings}
        self.objects, self.connections = [], []

    def add(self, kind, subkind="", *children, name="", own={}, to=None, on=None):
        number = 1000 + len(self.objects)
        self.objects.append(element(kind, number, Name((kind, name)), subkind, children=[properties(own), *children]))
        if to is not None:
            self.link(number, to, on)
        return number

    def link(self, source, owner, on=None):
        self.connections.append(element("C", "OP", source, owner, on) if on else element("C", "OO", source, owner))

    def node(self, own={}, to=0, name=""):
        return self.add("Model", "Mesh", name=name, own=own, to=to)

    def mesh(self, node, *layers, points=SQUARE, polygons=((0, 1, 2, 3),)):
        corners = [index for *others, last in polygons for index in (*others, ~last)]
        arrays = element("Vertices", doubles(points)), element("PolygonVertexIndex", ints(corners))
        return self.add("Geometry", "Mesh", *arrays, *layers, to=node)

    def material(self, node, own={}, name="", model="phong"):
        return self.add("Material", "", element("ShadingModel", model), name=name, own=own, to=node)

    def texture(self, material, on, file, content=None, own={}):
        texture = self.add("Texture", "", element("RelativeFilename", file), own=own, to=material, on=on)
        embedded = [element("Content", content)] if content else []
        self.add("Video", "Clip", element("RelativeFilename", file), *embedded, to=texture)

    def take(self, name="Take", own={}):
        """Returns its layer."""
        return self.add("AnimationLayer", to=self.add("AnimationStack", name=name, own=own))

    def animate(self, layer, target, on, key, times, values, flags=4, data=(0, 0, 0, 0)):
        curves = self.add("AnimationCurveNode", to=layer)
        self.link(curves, target, on)
        arrays = {
            "KeyTime": np.array([round(time * TICKS) for time in times], np.int64),
            "KeyValueFloat": np.float32(values),
            "KeyAttrFlags": ints([flags]),
            "KeyAttrDataFloat": np.float32(data),
            "KeyAttrRefCount": ints([len(times)]),
        }
        self.add("AnimationCurve", "", *(element(*pair) for pair in arrays.items()), to=curves, on=key)

    def tree(self, version):
        header = [element("FBXVersion", version), element("Creator", self.creator)]
        return [
            element("FBXHeaderExtension", children=header),
            element("GlobalSettings", children=[properties(self.settings)]),
            element("Objects", children=self.objects),
            element("Connections", children=self.connections),
        ]

    def text(self, version=7400):
        def word(value, name):
            if isinstance(value, np.ndarray):
                value = value.view(np.int32) if name == "KeyAttrDataFloat" else value
                return f"*{len(value)} {{\na: {','.join(map(repr, value.tolist()))}\n}}"
            if isinstance(value, bytes):
                return f',\n"{base64.b64encode(value[:6]).decode()}",\n"{base64.b64encode(value[6:]).decode()}"'
            return (
                '"{}::{}"'.format(*value)
                if isinstance(value, Name)
                else repr(value).replace("'", '"').replace("\\\\", "\\")
            )

        def written(name, values, children):
            inner = " {\n" + "".join(written(*child) for child in children) + "}" if children or not values else ""
            return f"{name}: {', '.join(word(value, name) for value in values)}{inner}\n"

        return "; FBX project file\n" + "".join(written(*top) for top in self.tree(version))

    def binary(self, version=7400, order="<", packs=True):
        sizes = order + ("QQQB" if version >= 7500 else "IIIB")
        end_mark = bytes(struct.calcsize(sizes))

        def packed(value):
            if isinstance(value, np.ndarray):
                data = value.astype(value.dtype.newbyteorder(order)).tobytes()
                data = zlib.compress(data, 1) if packs else data
                letter = {"f8": b"d", "f4": b"f", "i4": b"i", "i8": b"l"}[value.dtype.str[1:]]
                return letter + struct.pack(order + "III", len(value), packs, len(data)) + data
            if isinstance(value, (int, float)):
                return (
                    b"L" + struct.pack(order + "q", value)
                    if isinstance(value, int)
                    else b"D" + struct.pack(order + "d", value)
                )
            text = "{1}\0\1{0}".format(*value) if isinstance(value, Name) else value
            data = text if isinstance(text, bytes) else text.encode()
            return (b"R" if isinstance(text, bytes) else b"S") + struct.pack(order + "I", len(data)) + data

        def written(start, name, values, children):
            listed = b"".join(map(packed, values))
            body = bytearray(name.encode() + listed)
            for child in children:
                body += written(start + len(end_mark) + len(body), *child)
            body += end_mark if children else b""
            return struct.pack(sizes, start + len(end_mark) + len(body), len(values), len(listed), len(name)) + body

        data = b"Kaydara FBX Binary  \0\x1a" + struct.pack(order + "BI", order == ">", version)
        for top in self.tree(version):
            data += written(len(data), *top)
        return data + end_mark

    def save(self, name="m.fbx"):
        """Both forms. Returns the binary one's name."""
        write(name + ".txt", self.text())
        return write(name, self.binary())
