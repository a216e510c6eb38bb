"""Writes a pose-estimation data set in the BOP format: one scene, with its models. Lengths are in millimetres.

    python3 examples/pose_dataset.py OUT_DIR [FRAMES]
"""

import json
import sys
import time
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

import rastile

ASSETS = Path(__file__).resolve().parent.parent / "assets"
MODELS = {1: "knot.obj", 2: "orange.obj", 3: "cube.obj"}  # BOP numbers objects from 1
MILLIMETRES_PER_UNIT, DEPTH_SCALE = 60, 0.1  # a depth of 1 in the PNG is 0.1 mm
WIDTH, HEIGHT = 640, 480
K = np.array([[572.4, 0, 325.3], [0, 573.6, 242.0], [0, 0, 1]])
# The camera stays at the origin, upright. Poses are given on its OpenCV axes, of which y points down.
OPENCV_AXES = np.diag([1.0, -1, -1, 1])
CAMERA: dict[str, Any] = dict(size=(WIDTH, HEIGHT), intrinsics=K, extrinsics=OPENCV_AXES)
# BOP counts an object's pixels and box as if the picture went on for its own size in each direction.
WIDER: dict[str, Any] = dict(
    CAMERA, size=(3 * WIDTH, 3 * HEIGHT), intrinsics=K + [[0, 0, WIDTH], [0, 0, HEIGHT], [0, 0, 0]]
)


def write_model(path: Path, model: rastile.Scene) -> None:
    vertices, faces = np.nan_to_num(model.vertices) * MILLIMETRES_PER_UNIT, model.faces
    header = [
        "ply",
        "format ascii 1.0",
        f"element vertex {len(vertices)}",
        *(f"property float {axis}" for axis in "xyz"),
    ]
    header += [f"element face {len(faces)}", "property list uchar int vertex_indices", "end_header"]
    rows = [f"{x} {y} {z}" for x, y, z in vertices] + [f"3 {a} {b} {c}" for a, b, c in faces]
    path.write_text("\n".join([*header, *rows, ""]))


def random_pose(random: np.random.Generator) -> NDArray[np.float64]:
    pose = np.eye(4)
    pose[:3, :3] = cv2.Rodrigues(random.normal(size=3))[0]
    pose[:3, 3] = random.uniform((-300, -200, 600), (300, 200, 1000))
    return pose


def describe(seen: rastile.Visibility, wider: rastile.Visibility) -> dict[str, Any]:
    """An entry of scene_gt_info.json."""
    x, y, width, height = cv2.boundingRect(wider.amodal.view(np.uint8))
    visible, whole = np.count_nonzero(seen.visible), np.count_nonzero(wider.amodal)
    return {
        "bbox_obj": [x - WIDTH, y - HEIGHT, width, height] if visible else [-1] * 4,
        "bbox_visib": list(seen.box),
        "px_count_all": whole,
        "px_count_valid": np.count_nonzero(seen.amodal),
        "px_count_visib": visible,
        "visib_fract": visible / max(whole, 1),
    }


def main(out: Path, frames: int) -> None:
    folder = out / "train/000000"
    for each in (out / "models", *(folder / name for name in ("rgb", "depth", "mask", "mask_visib"))):
        each.mkdir(parents=True, exist_ok=True)
    scene, nodes = rastile.Scene(), {}
    axes = scene.add(rastile.Scene(), OPENCV_AXES, id=0)
    for number, name in MODELS.items():
        model = rastile.load(ASSETS / name)
        write_model(out / f"models/obj_{number:06}.ply", model)
        nodes[number] = scene.add(rastile.Scene(), id=0, parent=axes)  # its child has the change of unit
        scene.add(model, np.diag([MILLIMETRES_PER_UNIT] * 3 + [1]), id=number, parent=nodes[number])

    cameras, truths, infos = {}, {}, {}
    random, start = np.random.default_rng(1), time.perf_counter()
    for index in range(frames):
        for node in nodes.values():
            node.pose = random_pose(random)
        frame = rastile.render(scene, **CAMERA, environment="studio", quick_shadows=True, depth=True)
        frame.save(folder / f"rgb/{index:06}.png")
        frame.save_depth(folder / f"depth/{index:06}.png", depth_scale=1 / DEPTH_SCALE)
        seen, wider = rastile.visibility(scene, **CAMERA), rastile.visibility(scene, **WIDER)
        for place, number in enumerate(nodes):
            for name, mask in (("mask", seen[number].amodal), ("mask_visib", seen[number].visible)):
                cv2.imwrite(str(folder / f"{name}/{index:06}_{place:06}.png"), mask.view(np.uint8) * np.uint8(255))
        cameras[index] = {"cam_K": K.ravel().tolist(), "depth_scale": DEPTH_SCALE}
        truths[index] = [
            {"obj_id": number, "cam_R_m2c": node.pose[:3, :3].ravel().tolist(), "cam_t_m2c": node.pose[:3, 3].tolist()}
            for number, node in nodes.items()
        ]
        infos[index] = [describe(seen[number], wider[number]) for number in nodes]
    print(f"{frames / (time.perf_counter() - start):.0f} frames a second")
    for name, content in (("camera", cameras), ("gt", truths), ("gt_info", infos)):
        (folder / f"scene_{name}.json").write_text(json.dumps(content))


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 100)
