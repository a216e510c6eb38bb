"""Makes a small pose-estimation data set: colour, 16-bit depth in millimetres, masks and poses.

    python3 examples/pose_dataset.py OUT_DIR [FRAMES]
"""

import json
import sys
import time
from pathlib import Path

import cv2
import numpy as np

import rastile

ASSETS = Path(__file__).resolve().parent.parent / "assets"
K = np.array([[572.4, 0, 325.3], [0, 573.6, 242.0], [0, 0, 1]])
METRES_PER_UNIT = 0.06


def main(out: Path, frames: int) -> None:
    scene, random = rastile.Scene(), np.random.default_rng(1)
    models = [rastile.load(ASSETS / name) for name in ("knot.obj", "orange.obj", "vase.obj")]
    nodes = [scene.add(model, id=number) for number, model in enumerate(models)]
    for folder in ("rgb", "depth", "mask"):
        (out / folder).mkdir(parents=True, exist_ok=True)

    poses, start = [], time.perf_counter()
    for index in range(frames):
        # The camera stays at the origin, so each object's pose is also its pose in the camera.
        placed = [(random.normal(size=3), random.uniform((-0.2, -0.15, 0.7), (0.2, 0.15, 1.1))) for _ in nodes]
        for node, (rvec, tvec) in zip(nodes, placed):
            node.pose = np.c_[cv2.Rodrigues(rvec)[0] * METRES_PER_UNIT, tvec]
        frame = rastile.render(
            scene,
            size=(640, 480),
            intrinsics=K,
            extrinsics=np.eye(4),
            environment="studio",
            depth=True,
            object_ids=True,
        )
        frame.save(out / f"rgb/{index:06}.png")
        frame.save_depth(out / f"depth/{index:06}.png", depth_scale=1000)
        for node in nodes:
            cv2.imwrite(
                str(out / f"mask/{index:06}_{node.id}.png"), (frame.object_ids == node.id).astype(np.uint8) * 255
            )
        poses.append(
            [{"id": node.id, "rvec": rvec.tolist(), "tvec": tvec.tolist()} for node, (rvec, tvec) in zip(nodes, placed)]
        )
    print(f"{frames / (time.perf_counter() - start):.0f} frames a second")
    (out / "poses.json").write_text(json.dumps({"K": K.tolist(), "metres_per_unit": METRES_PER_UNIT, "frames": poses}))

    # In the last frame, OpenCV must project each object's vertices around the pixels of its mask.
    for node, model, (rvec, tvec) in zip(nodes, models, placed):
        pixels = cv2.projectPoints(model.vertices * METRES_PER_UNIT, rvec, tvec, K, None)[0][:, 0]
        outline = cv2.convexHull(pixels.astype(np.float32))
        for y, x in np.argwhere(frame.object_ids == node.id):
            assert cv2.pointPolygonTest(outline, (float(x), float(y)), True) > -0.01


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 100)
