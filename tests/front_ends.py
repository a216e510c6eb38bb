"""An example of every flag of `render`, a scene that each one changes, and each front end's way to draw it.

A front end takes the folder of a.scene.json and flags, and returns the bytes of each array that it made, by name.
"""

import json
import os
import subprocess
import zipfile
from pathlib import Path

import numpy as np
from builders import SQUARE, Gltf, picture, write
from builders_3mf import on_plates
from PIL import Image

import rastile

RASTILE = Path(os.environ["RASTILE"])
_DESCRIBED = json.loads(subprocess.run([RASTILE, "--describe"], check=True, capture_output=True).stdout)
FLAGS = {flag["name"]: flag for flag in _DESCRIBED["render"]["flags"] if flag["group"] != "Options"}
DATA = ("depth", "normals", "object-ids", "triangle-ids", "barycentrics")

_PINHOLE = {"intrinsics": [40, 40, 20, 15], "eye": [1, 2, 7]}
# A value for each flag, and the flags beside which it shows.
EXAMPLES = {
    "size": ("31x17", {}),
    "samples": (8, {}),
    "background": ("photo.png", {}),
    "quality": (50, {}),
    "bit-depth": (8, {}),
    "eye": ([1, 2, 7], {}),
    "target": ([1, 0, 0], {}),
    "up": ([1, 1, 0], {}),
    "azimuth": (-20, {}),
    "elevation": (50, {}),
    "camera-to-world": ([1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 1, 8, 1], {}),
    "extrinsics": ([1, 0, 0, 0, 0, -1, 0, 0, 0, 0, -1, 8], {}),
    "camera": ("overview", {}),
    "views": ("-30:10", {}),
    "fill": (0.5, {}),
    "frame-animation": (True, {"time": 0.2}),
    "focus": ("mat", {}),
    "fov": (80, {}),
    "canvas": ([2, 1], {}),
    "focal-length": (18, {}),
    "sensor": ([70, 50], {"focal-length": 40}),
    "ortho": (6, {}),
    "intrinsics": ([40, 40, 20, 15], {}),
    "distortion": ([-0.2, 0, 0, 0], _PINHOLE),
    "zoom": (1.5, {}),
    "near": (7, _PINHOLE),
    "far": (7, _PINHOLE),
    "viewport": ([5, -3, 30, 30], {}),
    "viewport-ndc": ([0.2, 0, 1, 1], {}),
    "up-axis": ("z", {}),
    "scene": ("second", {}),
    "variant": ("blue", {}),
    "each-variant": (True, {}),
    "plate": (2, {}),
    "entry": ("b.obj", {}),
    "animation": ("rise", {"time": 1}),
    "time": (0.5, {}),
    "material": ("floor:texture=photo.png,color=0.5,1,1", {}),
    "hide": ("fl*r", {}),
    "only": ("mat", {}),
    "texture": ("photo.png", {}),
    "alpha": ("opaque", {}),
    "material-colors": ("linear", {}),
    "vertex-colors": ("off", {}),
    "coplanar": ("off", {}),
    "file-lights": ("off", {}),
    "double-sided": (True, {"azimuth": 160}),
    "point-size": (6, {}),
    "cull": ("front", {}),
    "strict": (True, {}),
    "asset-root": (".", {}),
    "shader": ("normals", {}),
    "environment": ("white", {}),
    "environment-rotation": (90, {}),
    "environment-up": ("z", {"ground": True}),
    "environment-intensity": (0.3, {}),
    "exposure": (-1, {}),
    "tone-map": ("none", {}),
    "light": ([1, 0, 1], {}),
    "ambient": (0.9, {"environment": "none"}),
    "shadows": (True, {}),
    "quick-shadows": (True, {}),
    "trace": (True, {}),
    "refine": (2, {"shadows": True}),
    "ao": (True, {}),
    "ground": (True, {}),
    "turn": ("model", {"azimuth": -40}),
    "edges": (True, {}),
    "filter": ("nearest", {}),
    **{name: (f"{name}.npy", {}) for name in DATA},
    "depth-scale": (1000, {"depth": "depth.npy"}),
    "no-color": (True, {"environment": "white", "depth": "depth.npy"}),
    "turntable": (2, {}),
    "fps": (2, {}),
    "threads": (1, {}),
    "simd": ("scalar", {}),
    "stats": (True, {}),
    "quiet": (True, {}),
}
# They are about files, checks and the machine.
CHANGE_NO_ARRAY = {"quality", "bit-depth", "depth-scale", "strict", "asset-root", "threads", "simd", "stats", "quiet"}
SEVERAL_FRAMES = {"turntable", "fps", "each-variant"}


def _write_models(folder):
    model = Gltf(alphaMode="BLEND")
    texels = np.random.default_rng(1).integers(60, 256, (4, 4, 4))
    model["materials"][0]["pbrMetallicRoughness"] = {"baseColorTexture": model.texture(texels), "metallicFactor": 0}
    model.attributes["COLOR_0"] = model.accessor(SQUARE / 4 + 0.7)
    blue = model.add("materials", {"pbrMetallicRoughness": {"baseColorFactor": [0, 0, 1, 1]}})
    model.primitive["extensions"] = {"KHR_materials_variants": {"mappings": [{"material": blue, "variants": [0]}]}}
    model["extensions"] = {
        "KHR_materials_variants": {"variants": [{"name": "blue"}]},
        "KHR_lights_punctual": {"lights": [{"type": "directional"}]},
    }
    model.add("cameras", {"name": "overview", "type": "perspective", "perspective": {"yfov": 0.8, "znear": 0.1}})
    model.add("nodes", {"camera": 0, "translation": [0, 0, 7], "extensions": {"KHR_lights_punctual": {"light": 0}}})
    model["scenes"] = [{"name": "first", "nodes": [0, 1]}, {"name": "second", "nodes": [0]}]
    for name, end in (("slide", (1, 0, 0)), ("rise", (0, 1, 0))):
        model.animate({"node": 0, "path": "translation"}, [0, 1], [(0, 0, 0), end])
        model["animations"][-1]["name"] = name
    write(folder / "panel.glb", model.binary())

    # A floor and a wall, with a mat in the floor's own plane, and a point.
    write(folder / "room.mtl", "newmtl floor\nKd 0.6 0.5 0.4\nnewmtl mat\nKd 0.2 0.6 0.2\n")
    corners = "-2 -1 2,2 -1 2,2 -1 -1,-2 -1 -1,-2 0 2,-2 0 -1,-1 -1 1.7,1.3 -1 1.5,0.1 -1 -0.6,1.5 1 0".split(",")
    faces = "vt 0 0\nusemtl floor\nf 1/1 2/1 3/1 4/1\nf 1/1 4/1 6/1 5/1\np 10\nusemtl mat\nf 7/1 8/1 9/1\n"
    write(folder / "room.obj", "mtllib room.mtl\n" + "".join(f"v {corner}\n" for corner in corners) + faces)
    write(folder / "plates.3mf", on_plates(-2.1, 2.1))
    with zipfile.ZipFile(folder / "two.zip", "w") as archive:
        for name, height in (("a.obj", 1.5), ("b.obj", 2.5)):
            archive.writestr(name, f"v 1 0 1\nv 2 0 1\nv 2 {height} 1\nvt 0 0\nf 1/1 2/1 3/1\n")
    write(folder / "photo.png", picture(texels[..., :3]))


def prepare(name, keys):
    """A new folder, whose scene file has these keys."""
    folder = Path(name).absolute()
    _write_models(folder)
    objects = [
        {"model": "panel.glb"},
        {"model": "room.obj"},
        {"model": "plates.3mf", "scale": 0.4},
        {"model": "two.zip"},
    ]
    write(folder / "a.scene.json", json.dumps({"objects": objects, "render": {"size": "40x30", **keys}}))
    return folder


def _text(value):
    return ",".join(map(str, value)) if isinstance(value, list) else "true" if value is True else str(value)


def _command(folder, words, flags):
    line = [RASTILE, *words.split(), *(f"--{name}={_text(value)}" for name, value in flags.items())]
    done = subprocess.run(line, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def _read(folder, color, data):
    """The first file of each pattern."""
    arrays = {}
    for name in ("color", *DATA):
        for path in sorted(folder.glob(color if name == "color" else data.format(name)))[:1]:
            arrays[name] = Image.open(path).convert("RGBA").tobytes() if name == "color" else np.load(path).tobytes()
    return arrays


def render(folder, flags, output="out.png"):
    _command(folder, f"render a.scene.json -o {output}", flags)
    return _read(folder, "out*.png", "{}.npy")


def batch(folder, flags):
    _command(folder, "batch a.scene.json --out-dir batch", flags)
    return _read(folder, "batch/a*.png", "batch/a.{}.npy")


def suite(folder, flags):
    """`test` takes its settings from the scene file, and `--pin` in place of data files."""
    scene = json.loads((folder / "a.scene.json").read_text())
    scene["render"].update({name: flags[name] for name in flags.keys() - DATA})
    write(folder / "a.scene.json", json.dumps(scene))
    _command(folder, "test . --update", {"pin": sorted(flags.keys() & DATA)} if flags.keys() & DATA else {})
    return _read(folder, "a.golden.png", "a.{}.golden.npy")


def in_memory(flags):
    """Where a caller takes the arrays, a switch asks for each."""
    return {name: True if name in DATA else value for name, value in flags.items()}


def python(folder, flags):
    os.chdir(folder)
    keywords = {name.replace("-", "_"): value for name, value in in_memory(flags).items()}
    loading = {name: keywords.pop(name) for name in list(keywords) if FLAGS[name.replace("_", "-")]["is_for_loading"]}
    frames = [rastile.render(rastile.load("a.scene.json", **loading), **keywords)]
    if "scene" not in flags:  # `render` has a parameter of that name
        frames.append(rastile.render("a.scene.json", **loading, **keywords))
    arrays = [{name: getattr(frame, name.replace("-", "_"), None) for name in ("color", *DATA)} for frame in frames]
    loaded, *by_path = [{name: each[name].tobytes() for name in each if each[name] is not None} for each in arrays]
    assert by_path in ([], [loaded])
    return loaded


def read_raw(folder):
    return {name: (folder / name).read_bytes() for name in ("color", *DATA) if (folder / name).exists()}


def c(folder, flags):
    pairs = {name: [name, _text(value)] for name, value in in_memory(flags).items()}
    drawing = [pair for name, pair in pairs.items() if not FLAGS[name]["is_for_loading"]]
    line = [RASTILE.parent / "tests/c_render", "a.scene.json", *sum(pairs.values(), []), "--", *sum(drawing, [])]
    subprocess.run(line, cwd=folder, check=True)
    return read_raw(folder)


def assert_same_as_render(name, front_ends):
    """With the flag's example given as flags, and as a scene file's keys."""
    value, others = EXAMPLES[name]
    settings = {**others, name: value}
    by_flags, by_keys = render(prepare("flags", {}), settings), render(prepare("keys", settings), {})
    # A scene file's data files are for `render` alone, and a picture that is asked for outweighs its "no-color".
    picture_by_keys = {"color": by_keys["color"]}
    for draw in front_ends:
        assert draw(prepare(f"{draw.__name__}-flags", {}), settings) == by_flags, f"{draw.__name__}, as a flag"
        if (draw, name) != (batch, "views"):  # a batch writes only the files that it planned
            assert draw(prepare(f"{draw.__name__}-keys", settings), {}) == picture_by_keys, f"{draw.__name__}, as a key"
    return by_flags, by_keys
