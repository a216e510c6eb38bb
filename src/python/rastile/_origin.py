"""The files that a scene was loaded from. A pickle carries their bytes, so it opens on any machine."""

import os
import shutil
import tempfile
import weakref
from collections.abc import Callable
from pathlib import Path
from typing import Any

from . import _core
from ._core import Error

# Larger files are read only when they are pickled.
_KEPT_BYTES = 32 << 20
_PATH_SETTINGS = ("texture", "asset-root")

Bytes = bytes | bytearray | memoryview
FileReader = Callable[[str], Bytes | None]


class Origin:
    """A loaded file, as it was before any change. With a `mirror`, its files are copies below that folder."""

    def __init__(self, path: Path, settings: dict[str, str], mirror: str | None = None) -> None:
        self._mirror = mirror
        paths = {name: str(_moved(settings[name], mirror)) for name in _PATH_SETTINGS if name in settings}
        self.core = _core.load_as_it_is(_moved(path, mirror), {**settings, **paths}, mirror)
        self._path = Path(os.path.abspath(path))
        self._settings = {name: os.path.abspath(value) if name in paths else value for name, value in settings.items()}
        # Past a link, a name with ".." leads elsewhere than its plain form.
        self._files = {self._own_name(file): file.absolute() for file in self.core.files() if file.is_file()}
        self._stamps = {name: _stamp(file) for name, file in self._files.items()}
        is_small = sum(size for size, _ in self._stamps.values()) <= _KEPT_BYTES
        self._contents = self._read() if is_small else None

    def _own_name(self, file: Path) -> Path:
        name = Path(os.path.abspath(file))
        return (
            name.anchor / name.relative_to(self._mirror) if self._mirror and name.is_relative_to(self._mirror) else name
        )

    def _read(self) -> dict[Path, bytes]:
        for name, file in self._files.items():
            if not file.is_file() or _stamp(file) != self._stamps[name]:
                raise Error(f"{file}: it has changed since it was loaded, so the scene cannot be pickled")
        return {name: file.read_bytes() for name, file in self._files.items()}

    def __reduce__(self) -> tuple[Any, ...]:
        if self._path not in self._stamps:
            raise Error(f"{self._path}: a scene that was read from a pipe cannot be pickled")
        return _reopen, (self._path, self._settings, self._contents or self._read())


class MemoryOrigin:
    """A model that was given as bytes, with the files that were read for it."""

    def __init__(self, model: bytes, settings: dict[str, str], read_file: FileReader | None) -> None:
        self._model, self._settings = model, settings
        self._files: dict[str, bytes] = {}

        def read(path: Path) -> bytes | None:
            name = path.as_posix()
            content = read_file(name) if read_file else None
            if content is None:
                return None
            if not isinstance(content, (bytes, bytearray, memoryview)):
                raise TypeError(f"read_file must give bytes or None for '{name}', not {type(content).__name__}")
            return self._files.setdefault(name, bytes(content))

        self.core = _core.load_bytes(model, settings, read)

    def __reduce__(self) -> tuple[Any, ...]:
        return _load_again, (self._model, self._settings, self._files)


def _load_again(model: bytes, settings: dict[str, str], files: dict[str, bytes]) -> MemoryOrigin:
    return MemoryOrigin(model, settings, files.get)


def _moved(name: Path | str, mirror: str | None) -> Path:
    file = Path(name)
    return mirror / file.relative_to(file.anchor) if mirror else file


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
    try:
        for file, content in contents.items():
            _moved(file, folder).parent.mkdir(parents=True, exist_ok=True)
            _moved(file, folder).write_bytes(content)
        origin = Origin(path, settings, folder)
    except BaseException:
        _remove(folder, os.getpid())
        raise
    # Large textures are read again when a frame needs them.
    weakref.finalize(origin, _remove, folder, os.getpid())
    return origin
