"""Material and light keywords, which are the keys of a scene file."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import to_floats, to_rgba, to_unit_colors
from ._core import Error


def to_json(keywords: Mapping[str, Any]) -> str:
    values = {}
    for name, value in keywords.items():
        if not isinstance(value, (str, bool)):
            value = (to_unit_colors(value) if name.endswith("color") else to_floats(value, name)).tolist()
        values[name.rstrip("_").replace("_", "-")] = value
    try:
        return json.dumps(values, allow_nan=False)
    except ValueError:
        raise Error(f"{', '.join(keywords)}: a value is not finite") from None


@dataclass(frozen=True, eq=False)
class Material:
    """What a set of keywords changes."""

    keywords: dict[str, Any]
    texture: NDArray[np.uint8] | None

    @staticmethod
    def of(given: Mapping[str, Any]) -> "Material":
        keywords = {name: value for name, value in given.items() if value is not None}
        texture = keywords.pop("texture", None)
        color = keywords.get("color", "")
        if isinstance(color, str) and len(color) == 9 and color.startswith("#"):
            color = np.frombuffer(bytes.fromhex(color[1:]), np.uint8)
        if not isinstance(color, str) and np.shape(color) == (4,):
            *keywords["color"], opacity = to_unit_colors(color)
            keywords.setdefault("opacity", opacity)
        return Material(json.loads(to_json(keywords)), None if texture is None else to_rgba(texture))

    def then(self, later: "Material") -> "Material":
        """Both changes as one. A new texture brings its own white."""
        kept = {name: value for name, value in self.keywords.items() if name != "color" or later.texture is None}
        return Material({**kept, **later.keywords}, self.texture if later.texture is None else later.texture)

    def json(self) -> str:
        return json.dumps(self.keywords)
