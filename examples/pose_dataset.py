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


def face_normals(vertices: NDArray[np.float64], faces: NDArray[np.int64]) -> NDArray[np.float64]:
    """Each is as long as twice its face's area."""
    a, b, c = vertices[faces].transpose(1, 0, 2)
    return np.asarray(np.nan_to_num(np.cross(b - a, c - a)))


def vertex_normals(vertices: NDArray[np.float64], faces: NDArray[np.int64]) -> NDArray[np.float64]:
    sums = np.zeros_like(vertices)
    np.add.at(sums, faces, face_normals(vertices, faces)[:, None])
    return np.asarray(sums / np.linalg.norm(sums, axis=1, keepdims=True).clip(1e-30))


def write_model(path: Path, model: rastile.Scene, to_bop: NDArray[np.float64]) -> dict[str, float]:
    """Returns its entry of models_info.json."""
    has_area = face_normals(model.vertices, model.faces).any(1)
    used, corners = np.unique(model.faces[has_area], return_inverse=True)
    vertices, faces = model.vertices[used] @ to_bop[:3, :3].T + to_bop[:3, 3], corners.reshape(-1, 3)
    header = ["ply", "format ascii 1.0", f"element vertex {len(vertices)}"]
    header += [f"property float {name}" for name in ("x", "y", "z", "nx", "ny", "nz")]
    header += [f"element face {len(faces)}", "property list uchar int vertex_indices", "end_header"]
    rows = [" ".join(map(str, row)) for row in np.hstack([vertices, vertex_normals(vertices, faces)])]
    path.write_text("\n".join([*header, *rows, *(f"3 {a} {b} {c}" for a, b, c in faces), ""]))
    info = {"diameter": max(float(np.linalg.norm(vertices - each, axis=1).max()) for each in vertices)}
    for name, values in ("min", vertices.min(0)), ("size", np.ptp(vertices, axis=0)):
        info.update({f"{name}_{axis}": value for axis, value in zip("xyz", values.tolist())})
    return info


def into_bop_space(model: rastile.Scene) -> NDArray[np.float64]:
    """Millimetres, from the centre of its box."""
    matrix = np.diag([MILLIMETRES_PER_UNIT] * 3 + [1.0])
    matrix[:3, 3] = -MILLIMETRES_PER_UNIT * (np.nanmin(model.vertices, 0) + np.nanmax(model.vertices, 0)) / 2
    return matrix


def random_pose(random: np.random.Generator) -> NDArray[np.float64]:
    pose = np.eye(4)
    pose[:3, :3] = cv2.Rodrigues(random.normal(size=3))[0]
    pose[:3, 3] = random.uniform((-300, -200, 600), (300, 200, 1000))
    return pose


def bop_box(mask: NDArray[np.bool_], left: int = 0, top: int = 0) -> list[int]:
    """As bop_toolkit has it: the width and height run between the centres of the outer pixels."""
    x, y, width, height = cv2.boundingRect(mask.view(np.uint8))
    return [x + left, y + top, width - 1, height - 1]


def describe(seen: rastile.Visibility, wider: rastile.Visibility) -> dict[str, Any]:
    """An entry of scene_gt_info.json."""
    visible, whole = int(np.count_nonzero(seen.visible)), int(np.count_nonzero(wider.amodal))
    return {
        "bbox_obj": bop_box(wider.amodal, -WIDTH, -HEIGHT) if visible else [-1] * 4,
        "bbox_visib": bop_box(seen.visible) if visible else [-1] * 4,
        "px_count_all": whole,
        "px_count_valid": int(np.count_nonzero(seen.amodal)),
        "px_count_visib": visible,
        "visib_fract": visible / max(whole, 1),
    }


def main(out: Path, frames: int) -> None:
    folder = out / "train/000000"
    for each in (out / "models", *(folder / name for name in ("rgb", "depth", "mask", "mask_visib"))):
        each.mkdir(parents=True, exist_ok=True)
    scene, nodes, models_info = rastile.Scene(), {}, {}
    axes = scene.add(rastile.Scene(), OPENCV_AXES, id=0)
    for number, name in MODELS.items():
        model = rastile.load(ASSETS / name)
        models_info[number] = write_model(out / f"models/obj_{number:06}.ply", model, into_bop_space(model))
        nodes[number] = scene.add(rastile.Scene(), id=0, parent=axes)
        scene.add(model, into_bop_space(model), id=number, parent=nodes[number])
    (out / "models/models_info.json").write_text(json.dumps(models_info))
    lens = dict(fx=K[0, 0], fy=K[1, 1], cx=K[0, 2], cy=K[1, 2], width=WIDTH, height=HEIGHT, depth_scale=DEPTH_SCALE)
    (out / "camera.json").write_text(json.dumps(lens))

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
