"""Material and light keywords, which are the keys of a scene file."""

import json
import os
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
    only: str = "*"

    @staticmethod
    def of(given: Mapping[str, Any], only: str = "*") -> "Material":
        keywords = {name: value for name, value in given.items() if value is not None}
        drops_texture = isinstance(keywords.get("texture"), str) and keywords["texture"] == "none"
        texture = None if drops_texture else keywords.pop("texture", None)
        color = keywords.get("color", "")
        if isinstance(color, str) and len(color) == 9 and color.startswith("#"):
            color = np.frombuffer(bytes.fromhex(color[1:]), np.uint8)
        if not isinstance(color, str) and np.shape(color) == (4,):
            *keywords["color"], opacity = to_unit_colors(color)
            keywords.setdefault("opacity", opacity)
        return Material(json.loads(to_json(keywords)), None if texture is None else to_rgba(texture), only)

    def then(self, later: "Material") -> "Material":
        """Both changes of one name as one. A new texture brings its own white."""
        replaced = () if later.texture is None else ("color", "texture")
        kept = {name: value for name, value in self.keywords.items() if name not in replaced}
        if "texture" in later.keywords and self.texture is not None:
            return Material({"color": "#fff", **kept, **later.keywords}, None, self.only)
        return Material({**kept, **later.keywords}, self.texture if later.texture is None else later.texture, self.only)

    def undoes(self, earlier: "Material") -> bool:
        """Whether nothing is left of that change after this one."""
        has_all_keys = earlier.keywords.keys() <= self.keywords.keys()
        return self.only == earlier.only and has_all_keys and (earlier.texture is None or self.texture is not None)

    def json(self) -> str:
        return json.dumps(self.keywords)


def followed_by(changes: tuple[Material, ...], later: Material) -> tuple[Material, ...]:
    """As few changes as do the same, so that a loop does not pile them up."""
    if changes and changes[-1].only == later.only:
        changes, later = changes[:-1], changes[-1].then(later)
    return (*(change for change in changes if not later.undoes(change)), later)


def to_rules(materials: Mapping[str, Mapping[str, Any]]) -> list[str]:
    """Values of the flag `--material`, from each name's keywords."""
    rules = []
    for name, given in materials.items():
        if not isinstance(given, Mapping):
            raise TypeError(f"material gives each name a dict, as in {{'wood': {{'color': '#804020'}}}}, not {given!r}")
        keys = Material.of({**given, "texture": None}).keywords
        texts = {key: value if isinstance(value, str) else json.dumps(value).strip("[]") for key, value in keys.items()}
        if given.get("texture") is not None:
            if not isinstance(given["texture"], (str, os.PathLike)):
                raise TypeError("a texture in material is a file's name; give an array to Node.set_material")
            texts["texture"] = os.fspath(given["texture"])
        rules += [f"{name}:" + ",".join(f"{key}={text}" for key, text in texts.items())] if texts else []
    return rules
