"""The files that a scene was loaded from. A pickle carries their bytes, so it opens on any machine."""

import os
import shutil
import tempfile
import weakref
from pathlib import Path
from typing import Any

from . import _core
from ._core import Error

# Larger files are read only when they are pickled.
_KEPT_BYTES = 32 << 20


class Origin:
    """A loaded file, as it was before any change."""

    def __init__(self, path: Path, settings: dict[str, str]) -> None:
        self.core = _core.load(path, settings, False)
        self._path = Path(os.path.abspath(path))
        self._settings = {
            name: os.path.abspath(value) if name in ("texture", "asset-root") else value
            for name, value in settings.items()
        }
        self._stamps = {Path(os.path.abspath(file)): _stamp(file) for file in self.core.files() if file.is_file()}
        is_small = sum(size for size, _ in self._stamps.values()) <= _KEPT_BYTES
        self._contents = self._read() if is_small else None

    def _read(self) -> dict[Path, bytes]:
        for file, stamp in self._stamps.items():
            if not file.is_file() or _stamp(file) != stamp:
                raise Error(f"{file}: it has changed since it was loaded, so the scene cannot be pickled")
        return {file: file.read_bytes() for file in self._stamps}

    def __reduce__(self) -> tuple[Any, ...]:
        if self._path not in self._stamps:
            raise Error(f"{self._path}: a scene that was read from a pipe cannot be pickled")
        return _reopen, (self._path, self._settings, self._contents or self._read())


def _stamp(file: Path) -> tuple[int, int]:
    status = file.stat()
    return status.st_size, status.st_mtime_ns


def _remove(folder: str, owner: int) -> None:
    if os.getpid() == owner:  # and not a forked child
        shutil.rmtree(folder, ignore_errors=True)


def _reopen(path: Path, settings: dict[str, str], contents: dict[Path, bytes]) -> Origin:
    if all(file.is_file() and file.read_bytes() == content for file, content in contents.items()):
        return Origin(path, settings)
    folder = tempfile.mkdtemp(prefix="rastile-")

    def moved(file: Path) -> Path:
        return folder / file.relative_to(file.anchor)

    try:
        for file, content in contents.items():
            moved(file).parent.mkdir(parents=True, exist_ok=True)
            moved(file).write_bytes(content)
        paths = {name: str(moved(Path(settings[name]))) for name in ("texture", "asset-root") if name in settings}
        origin = Origin(moved(path), {**settings, **paths})
    except BaseException:
        _remove(folder, os.getpid())
        raise
    # Large textures are read again when a frame needs them.
    weakref.finalize(origin, _remove, folder, os.getpid())
    return origin
