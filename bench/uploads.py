"""What FBX and STEP cost, on files that the tests' builders write."""

import importlib
import sys
from functools import partial
from types import ModuleType

import numpy as np

from timing import RASTILE, ROOT, WORK, in_turn, row, table, whole_process


def from_tests(name: str) -> ModuleType:
    sys.path += [str(ROOT / "build/release/python"), str(ROOT / "tests")]
    return importlib.import_module(name)


def write_ball(steps: int) -> None:
    """As exporters write them: the FBX is packed, and has a normal and a UV at each corner."""
    builders, fbx = from_tests("builders"), from_tests("builders_fbx")
    points, faces = builders.sphere(steps)
    uvs, corners = points[:, :2], faces.ravel()
    twin = builders.Gltf()
    twin.attributes.update(POSITION=twin.accessor(points), NORMAL=twin.accessor(points), TEXCOORD_0=twin.accessor(uvs))
    twin.primitive["indices"] = twin.accessor(corners, "u4")
    (WORK / "ball.glb").write_bytes(twin.binary())
    model = fbx.Fbx()
    normals = fbx.layer("Normal", "Normals", fbx.doubles(np.float32(points[corners])))
    mapping = fbx.layer("UV", "UV", fbx.doubles(np.float32(uvs)), indices=corners)
    model.mesh(model.node(), normals, mapping, points=np.float32(points), polygons=faces.tolist())
    (WORK / "ball.fbx").write_bytes(model.binary())


def write_pins(count: int) -> str:
    """Each is a product of its own, so that none shares a mesh."""
    step = from_tests("builders_cad").Step()
    whole = step.product("whole")
    for number in range(count):
        step.place(step.product(f"pin{number}", step.cylinder()), whole, (number % 50 * 3, number // 50 * 3, 0))
    (WORK / f"pins{count}.step").write_text(step.text())
    return f"pins{count}.step"


def measure_uploads() -> None:
    job = partial(whole_process, RASTILE, "render", "--size", 256, "-o", "a.png")
    table("A 256² job", "The first, s", "The second, s", "Ratio", "The first, MB", "The second, MB", "Ratio")
    for steps, label in ((158, "50,000"), (707, "a million")):
        write_ball(steps)
        row(f"FBX and GLB, {label} triangles", *in_turn(partial(job, "ball.fbx"), partial(job, "ball.glb")))
    row("STEP, 3,000 parts and 300", *in_turn(partial(job, write_pins(3000)), partial(job, write_pins(300))))
