"""The licences of what a package brings, from the records of conda and dpkg."""

import json
import re
import subprocess
from collections.abc import Iterable
from pathlib import Path

COMPILED_IN = "libglm-dev libtinyobjloader-dev libstb-dev libhwy-dev libcli11-dev nlohmann-json3-dev rapidjson-dev"


def debian_notice(package: str) -> str:
    version = subprocess.check_output(["dpkg-query", "-W", "-f", "${Version}", package], text=True)
    paragraphs = Path("/usr/share/doc", package, "copyright").read_text().split("\n\n")
    # Debian's own packaging is not brought, and is all that has the GPL.
    kept = [text for text in paragraphs if not re.match(r"\s*(Files:\s+debian/|License: GPL)", text)]
    return f"==> Debian's {package} {version} <==\n" + "\n\n".join(kept) + "\n"


def conda_notice(path: Path, prefix: Path) -> str:
    for file in prefix.glob("conda-meta/*.json"):
        record = json.loads(file.read_text())
        if str(path.relative_to(prefix)) in record["files"]:
            break
    else:
        raise SystemExit(f"no package has {path}")
    name, licence = f"{record['name']} {record['version']}", record["license"]
    # A choice of licences is no demand, and GCC's runtime demands nothing of the programs that use it.
    if (
        re.search("(?<!L)GPL", licence)
        and " OR " not in licence
        and not record["name"].startswith(("libstdcxx", "libgomp"))
    ):
        raise SystemExit(f"{name} is under the {licence}, so it cannot be bundled")
    info = Path(record["extracted_package_dir"], "info")
    texts = [file.read_text(errors="replace") for file in sorted(info.rglob("*")) if is_licence(file, info)]
    return f"==> conda-forge's {name}: {licence} <==\n" + "\n".join(texts) + "\n"


def is_licence(file: Path, info: Path) -> bool:
    return file.is_file() and file.relative_to(info).parts[0].lower().startswith("license")


def notices_of(files: Iterable[Path]) -> str:
    """Of those `files` that are conda's. Debian's are all among those that are compiled in."""
    prefixes = {file: next((up for up in file.parents if (up / "conda-meta").is_dir()), None) for file in files}
    notices = sorted({conda_notice(file, prefix) for file, prefix in prefixes.items() if prefix})
    text = "".join(notices + [debian_notice(package) for package in COMPILED_IN.split()])
    for licence in sorted(Path("/usr/share/common-licenses").iterdir()):
        if re.search(re.escape(str(licence)) + r"(?![\w-]|\.\d)", text):
            text += f"==> {licence.name} <==\n{licence.read_text()}\n"
    return text.replace("/usr/share/common-licenses/", "")
