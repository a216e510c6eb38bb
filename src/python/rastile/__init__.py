"""A software rasterizer that gives the same bytes everywhere.

Keyword arguments are the command's flags, with underscores: `size=(640, 480)`, `focal_length=50`, `shadows=True`.
"""

from typing import TYPE_CHECKING

from . import _core
from ._core import Error
from ._frame import Frame, Frames
from ._golden import Comparison
from ._mesh import Mesh
from ._scene import Node, Scene, from_arrays
from ._visibility import Visibility

if TYPE_CHECKING:
    from ._signatures import assert_golden, compare, load, project, render, render_batch, render_many, visibility
else:
    from ._batch import render_batch
    from ._drawing import project, render, render_many
    from ._golden import assert_golden, compare
    from ._scene import load
    from ._visibility import visibility

__all__ = [
    "Comparison",
    "Error",
    "Frame",
    "Frames",
    "Mesh",
    "Node",
    "Scene",
    "Visibility",
    "assert_golden",
    "compare",
    "from_arrays",
    "load",
    "project",
    "render",
    "render_batch",
    "render_many",
    "visibility",
]
__version__ = _core.version
