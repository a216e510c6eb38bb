"""Times rastile.mujoco beside MuJoCo's own renderer, and compares their pictures.

    MUJOCO_GL=osmesa LP_NUM_THREADS=0 python bench/mujoco_frames.py MODEL.xml...
"""

import sys
import time
from pathlib import Path
from typing import Any

import mujoco
import numpy as np

import rastile.mujoco


def draw(kind: Any, model: Any, data: Any, side: int) -> tuple[float, Any]:
    """The least CPU time of a frame in milliseconds, and its picture."""
    times = []
    with kind(model, side, side) as renderer:
        for _ in range(6):
            start = time.process_time()
            renderer.update_scene(data)
            picture = renderer.render()
            times.append(1000 * (time.process_time() - start))
    return min(times), picture.astype(float)


def main() -> None:
    print("| Model | 84², ms | Ratio | 256², ms | Ratio | PSNR at 256², dB |\n|---|---|---|---|---|---|")
    for path in sys.argv[1:]:
        model = mujoco.MjModel.from_xml_path(path)
        data = mujoco.MjData(model)
        mujoco.mj_forward(model, data)
        cells = [Path(path).stem]
        for side in 84, 256:
            their_ms, theirs = draw(mujoco.Renderer, model, data, side)
            ms, ours = draw(rastile.mujoco.Renderer, model, data, side)
            cells += [f"{ms:.1f}", f"{their_ms / ms:.1f}×"]
        cells.append(f"{10 * np.log10(255**2 / max(np.mean((theirs - ours) ** 2), 0.01)):.0f}")
        print("|", " | ".join(cells), "|")


if __name__ == "__main__":
    main()
