#!/usr/bin/python3
"""Writes what follows from the command's flags: the manual page, completions, the schema's keys and the keywords.

    scripts/generate.py RASTILE [--check]

With --check it writes nothing, and fails if a file is out of date.
"""

import json
import re
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
Flag = dict[str, Any]
Commands = dict[str, dict[str, Any]]


def choices(flag: Flag) -> list[str]:
    """The words that a flag takes as they are."""
    return [word for word in flag["value"].split("|") if "|" in flag["value"] and re.fullmatch("[a-z0-9-]+", word)]


def is_closed(flag: Flag) -> bool:
    return choices(flag) == str(flag["value"]).split("|")


def takes_path(flag: Flag) -> bool:
    return flag["value"].split("|")[-1] in ("FILE", "DIR")


def is_read_by_load(flag: Flag) -> bool:
    return bool(flag["is_for_loading"] or flag["is_for_editing"] or flag["name"] in ("strict", "threads"))


def settings_of(commands: Commands, command: str, groups: Iterable[str] = ()) -> list[Flag]:
    """The flags that come from a table of settings."""
    return [
        flag
        for flag in commands[command]["flags"]
        if flag["group"] != "Options" and (not groups or flag["group"] in groups)
    ]


def manual_page(commands: Commands) -> str:
    def escape(text: str) -> str:
        return "\\&" + text.replace("\\", "\\e").replace("-", "\\-").replace("'", "\\(aq")

    lines = [
        ".TH RASTILE 1",
        ".SH NAME",
        "rastile \\- render 3D models to pictures and data on the CPU",
        ".SH SYNOPSIS",
    ]
    for name, command in commands.items():
        lines += [
            f".B rastile {name}",
            " ".join([*(operand["name"] for operand in command["operands"]), "[FLAG...]"]),
            ".br",
        ]
    lines[-1:] = [
        ".SH DESCRIPTION",
        "Rastile needs no GPU or display, and gives the same bytes on every CPU and thread count.",
    ]
    rendering = settings_of(commands, "render")
    for name, command in commands.items():
        lines += [f".SH {name.upper()}", escape(command["help"] + ".")]
        shares_all = name != "render" and all(flag in command["flags"] for flag in rendering)
        lines += ["It also takes the flags of render."] if shares_all else []
        for operand in command["operands"]:
            lines += [".TP", f".I {operand['name']}", escape(operand["help"])]
        for flag in command["flags"]:
            if flag["name"] != "help" and not (shares_all and flag in rendering):
                names = ", ".join([*(f"-{letter}" for letter in flag["letters"]), f"--{flag['name']}"])
                lines += [".TP", f"\\fB{escape(names)}\\fR {escape(flag['value'])}", escape(flag["help"])]
        lines += [".PP", ".nf", *map(escape, command["examples"].splitlines()), ".fi"]
    lines += [
        ".SH EXIT STATUS",
        "0: success. 1: images differ, or a test or batch item failed. 2: a wrong call or unusable input.",
    ]
    return "\n".join(
        [*lines, ".SH SEE ALSO", "The manual, in share/doc/rastile/docs below the prefix of the installation.", ""]
    )


def bash_completion(commands: Commands) -> str:
    lines = [
        "_rastile() {",
        "    local word=${COMP_WORDS[COMP_CWORD]} words=",
        "    case ${COMP_WORDS[COMP_CWORD - 1]} in",
    ]
    flags = {flag["name"]: flag for command in commands.values() for flag in command["flags"]}
    for name, flag in flags.items():
        if choices(flag):
            lines.append(f'        --{name}) words="{" ".join(choices(flag))}" ;;')
    lines += [
        "    esac",
        '    if [ "$COMP_CWORD" = 1 ]; then',
        f'        words="{" ".join(commands)} --help --version"',
    ]
    lines += ["    elif [[ $word == -* ]]; then", "        case ${COMP_WORDS[1]} in"]
    for name, command in commands.items():
        lines.append(f'            {name}) words="{" ".join("--" + flag["name"] for flag in command["flags"])}" ;;')
    lines += ["        esac", "    fi", '    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")', "}"]
    return "\n".join(["# Written by scripts/generate.py.", *lines, "complete -o default -F _rastile rastile", ""])


def zsh_completion(commands: Commands) -> str:
    def quote(text: str) -> str:
        return "'" + text.replace("'", "'\\''") + "'"

    def escape(text: str) -> str:
        return re.sub(r"[\[\]:]", r"\\\g<0>", text)

    def spec(flag: Flag) -> str:
        words = f"({' '.join(choices(flag))})"
        action = " " if not choices(flag) else words
        if takes_path(flag):
            action = f'_alternative "words\\:word\\:{words}" "files\\:file\\:_files"' if choices(flag) else "_files"
        return quote(
            f"*--{flag['name']}[{escape(flag['help'])}]"
            + (f":{escape(flag['value'])}:{action}" if flag["value"] else "")
        )

    lines = [
        "#compdef rastile",
        "# Written by scripts/generate.py.",
        "if (( CURRENT == 2 )); then",
        "    local -a names=(",
    ]
    lines += [f"        {quote(name + ':' + command['help'])}" for name, command in commands.items()]
    lines += [
        "    )",
        "    _describe command names",
        "    return",
        "fi",
        "shift words",
        "(( CURRENT-- ))",
        "case $words[1] in",
    ]
    for name, command in commands.items():
        lines += [
            f"    {name}) _arguments \\",
            *(f"        {spec(flag)} \\" for flag in command["flags"]),
            "        '*:file:_files' ;;",
        ]
    return "\n".join([*lines, "esac", ""])


def key_schema(flag: Flag) -> dict[str, Any]:
    value = flag["value"]
    if not value:
        return {"type": "boolean"}
    if flag["is_for_editing"]:
        return {"type": ["array", "string"], "items": {"type": "string"}}
    if value == "NAME":
        return {"type": "string"}
    if is_closed(flag):
        return {"enum": [int(word) if word.isdigit() else word for word in choices(flag)]}
    if takes_path(flag):
        return {"type": "string"}
    if "|" in value:
        return {"type": ["integer", "string"]}
    if value == "WxH":
        return {"type": ["array", "string", "integer"], "items": {"type": "number"}, "minItems": 2, "maxItems": 2}
    if value.endswith(",...") or "[" in value:
        return {"type": ["array", "string"]}
    if "," in value:
        count = {"M0,...,M15": 16, "R0,...,T2": 12}.get(value, value.count(",") + 1)
        return {"type": ["array", "string"], "items": {"type": "number"}, "minItems": count, "maxItems": count}
    return {"type": "integer" if value == "N" else "number"}


def schema(commands: Commands, text: str) -> str:
    for key, flags in ("render", settings_of(commands, "render")), (
        "compare",
        settings_of(commands, "test", ("Comparison", "Suite")),
    ):
        rows = [
            f'        "{flag["name"]}": ' + json.dumps({**key_schema(flag), "description": flag["help"]})
            for flag in flags
        ]
        start = text.index('"properties": {\n', text.index(f'"{key}": {{')) + len('"properties": {\n')
        text = text[:start] + ",\n".join(rows) + text[text.index("\n      }\n", start) :]
    return text


def python_type(flag: Flag, varies: bool) -> str:
    name, value = flag["name"], flag["value"]
    special = {
        "extrinsics": "Numbers",
        "background": "Numbers | Path",
        "environment": "Numbers | Path",
        "vertex-colors": "str | bool",
        "file-lights": "str | bool",
        "views": "str | Sequence[str | tuple[float, float]]",
        "pin": "Sequence[str]",
        "material": "str | Iterable[str] | Mapping[str, Mapping[str, Any]]",
        "hide": "str | Iterable[str]",
        "only": "str | Iterable[str]",
        "focus": "str",
    }
    if name in special or not value:
        return special.get(name, "bool")
    if is_closed(flag):
        return "int" if value[0].isdigit() else "str"
    if takes_path(flag):
        return "Path"
    if "|" in value:
        return "str | int"
    if "," in value or value == "WxH" or (varies and name in ("azimuth", "elevation", "fov", "time")):
        return "Numbers"
    return "int" if value == "N" else "float"


def signatures(commands: Commands) -> str:
    def function(name: str, first: list[str], flags: list[Flag], result: str, own: Iterable[str] = ()) -> list[str]:
        keywords = [
            f"{flag['name'].replace('-', '_')}: {python_type(flag, name == 'render_many')} | None = ..."
            for flag in flags
        ]
        return [f"def {name}(", *(f"    {part}," for part in [*first, "*", *own, *keywords]), f") -> {result}: ..."]

    every = settings_of(commands, "render")
    drawing = [flag for flag in every if flag["group"] not in ("Data", "Frames") and flag["name"] != "scene"]
    camera = [
        flag
        for flag in every
        if flag["group"] in ("Pose", "Lens", "Viewport") or flag["name"] in ("size", "environment-up")
    ]
    arrays = [
        f"{name}: bool = ..."
        for name in ("color", "depth", "normals", "object_ids", "triangle_ids", "barycentrics", "float_color")
    ]
    batch = ["client: Any", "inputs: Path | Iterable[Path]", "out_dir: Path"]
    resume = ["skip_existing: bool = ...", "skip_unchanged: bool = ...", "format: str = ..."]
    resume += ["root: Path | None = ...", "prune: bool = ..."]
    pair = [f"{name}: Frame | Numbers | Path" for name in ("expected", "actual")]
    lines = [
        "# Written by scripts/generate.py.",
        "from collections.abc import Iterable, Mapping, Sequence",
        "from typing import Any",
        "",
    ]
    lines += [
        "from ._arrays import Floats, Numbers, Path",
        "from ._frame import Frame, Frames",
    ]
    lines += ["from ._golden import Comparison", "from ._mesh import Mesh", "from ._origin import Bytes, FileReader"]
    lines += ["from ._scene import Node, Scene", "from ._visibility import Visibility", ""]
    loading = list(filter(is_read_by_load, every))
    lines += function("load", ["path: Path | Bytes"], loading, "Scene", ["read_file: FileReader | None = ..."])
    lines += function("render", ["scene: Scene | Mesh | Path"], drawing, "Frame", arrays)
    poses = "poses: Mapping[Node, Numbers] | None = ..."
    lines += function("render_many", ["scene: Scene | Mesh | Path"], drawing, "Frames", [poses, *arrays])
    seeing = ("animation", "time", "cull", "point-size", "up-axis", "threads", "simd")
    sight = [flag for flag in every if flag in camera or flag["name"] in seeing]
    lines += function("visibility", ["scene: Scene | Mesh | Path"], sight, "dict[int, Visibility]")
    lines += function("project", ["points: Numbers", "scene: Scene | None = ..."], camera, "Floats")
    lines += function("render_batch", batch, every, "list[dict[str, Any]]", resume)
    lines += function("compare", pair, settings_of(commands, "compare"), "Comparison")
    lines += function(
        "assert_golden",
        ["image: Frame | Numbers", "stem: Path"],
        settings_of(commands, "test", ("Comparison", "Suite")),
        "None",
    )
    return "\n".join([*lines, ""])


def typescript_type(flag: Flag) -> str:
    name, value = flag["name"], flag["value"]
    special = {
        "size": "number | Numbers",
        "views": "string | readonly [string | readonly [number, number]]",
        "ignore": "Numbers | readonly Numbers[]",
        "material": "Names | Record<string, Record<string, Numbers | number | boolean | undefined>>",
        "hide": "Names",
        "only": "Names",
        "focus": "string",
    }
    if name in special or not value:
        return special.get(name, "boolean")
    words = [word if word.isdigit() else f'"{word}"' for word in choices(flag)]
    if is_closed(flag):
        return " | ".join(words + ["boolean"] * (value == "on|off"))
    if takes_path(flag):
        return "string | URL"
    return "string | number" if "|" in value else "Numbers" if "," in value else "number"


def typescript_settings(commands: Commands) -> str:
    def interface(name: str, flags: list[Flag]) -> list[str]:
        lines = [f"export interface {name} {{"]
        for flag in flags:
            keyword = re.sub("-(.)", lambda match: match[1].upper(), flag["name"])
            words = re.sub(r" or \.exr|, or a number for \.npy", "", flag["help"])  # files that the package cannot read
            lines += [f"  /** {words} */", f"  {keyword}?: {typescript_type(flag)};"]
        return [*lines, "}", ""]

    every, comparing = settings_of(commands, "render"), settings_of(commands, "compare")
    of_one_frame = [
        flag
        for flag in every
        if flag["name"] == "no-color"
        or (
            flag["group"] not in ("Data", "Frames")
            and flag["name"] not in ("each-variant", "quality", "bit-depth", "simd", "stats", "quiet")
        )
    ]
    loading = list(filter(is_read_by_load, every))
    paths = {flag["name"]: choices(flag) for flag in of_one_frame + comparing if takes_path(flag)}
    lines = ["// Written by scripts/generate.py.", "type Numbers = ArrayLike<number> | string;"]
    lines += ["type Names = string | readonly string[];", ""]
    lines += interface("LoadSettings", loading)
    lines += interface("RenderSettings", [flag for flag in of_one_frame if flag not in loading])
    lines += interface("CompareSettings", comparing)
    lines += ["/** @internal Only loading reads these. */"]
    lines += [f"export const loadingFlags = {json.dumps([flag['name'] for flag in every if flag['is_for_loading']])};"]
    lines += ["/** @internal These change a model as it is loaded, or a loaded one for a frame. */"]
    lines += [f"export const editingFlags = {json.dumps([flag['name'] for flag in every if flag['is_for_editing']])};"]
    lines += ["/** @internal These name a file, unless they are one of their own words. */"]
    return "\n".join([*lines, f"export const pathFlags: Record<string, string[]> = {json.dumps(paths)};", ""])


def main(rastile: str, *options: str) -> None:
    commands = json.loads(subprocess.run([rastile, "--describe"], check=True, capture_output=True).stdout)
    for command in commands.values():
        for flag in command["flags"]:
            flag["value"] = flag["value"].rstrip(":")
    files = {
        "src/cli/shell/rastile.1": manual_page(commands),
        "src/cli/shell/rastile.bash": bash_completion(commands),
        "src/cli/shell/_rastile": zsh_completion(commands),
        "docs/scene.schema.json": schema(commands, (ROOT / "docs/scene.schema.json").read_text()),
        "src/python/rastile/_signatures.pyi": signatures(commands),
        "src/js/api/settings.ts": typescript_settings(commands),
    }
    stale = [name for name, text in files.items() if not (ROOT / name).exists() or (ROOT / name).read_text() != text]
    if stale and "--check" in options:
        sys.exit(f"Out of date: {', '.join(stale)}. Run scripts/generate.py {rastile}")
    for name in stale:
        (ROOT / name).write_text(files[name])


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) > 1 else sys.exit(__doc__)
