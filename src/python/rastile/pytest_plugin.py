"""Gives pytest the option `--rastile-report FILE`, and the fixture `golden`."""

import os
import shlex
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pytest

from . import _core, _golden

_PROPERTY = "rastile-golden"


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--rastile-report", metavar="FILE", help="Write an HTML page of the golden images' results")


def pytest_configure(config: pytest.Config) -> None:
    if config.getoption("rastile_report"):
        config.pluginmanager.register(_Report(config))


@pytest.fixture
def golden(request: pytest.FixtureRequest) -> Callable[..., None]:
    """`golden(image, name)` is `rastile.assert_golden`, in the folder "golden" beside the test's file."""

    def check(image: Any, name: str | None = None, **settings: Any) -> None:
        __tracebackhide__ = True
        folder = request.path.parent / "golden"
        _golden.assert_golden(image, folder / (name or _own_name(request, folder)), **settings)

    return check


def _own_name(request: pytest.FixtureRequest, folder: Path) -> str:
    """FILE.CLASS.TEST. Files of the name FILE.TEST still serve, but one that two tests share is never rewritten."""
    classes = [node.name for node in request.node.listchain() if isinstance(node, pytest.Class)]
    full = ".".join([request.path.stem, *classes, request.node.name]).replace("/", "_")
    short = f"{request.path.stem}.{request.node.name}".replace("/", "_")
    if _has_files(folder, full) or not _has_files(folder, short):
        return full
    is_shared = _count_tests(request.module, request.node.originalname) > 1
    return full if is_shared and _core.golden_update_requested() else short


def _has_files(folder: Path, name: str) -> bool:
    pinned = [f".{kind}.golden.npy" for kind in ("depth", "normals", "object-ids", "triangle-ids", "barycentrics")]
    # Path.exists would raise for a name that is too long.
    return any(os.path.exists(folder / (name + ending)) for ending in (".golden.png", ".golden.npy", *pinned))


def _count_tests(owner: object, name: str, depth: int = 4) -> int:
    """Those of this name in a module or class, and in its classes."""
    classes = [member for member in vars(owner).values() if isinstance(member, type) and depth > 0]
    return hasattr(owner, name) + sum(_count_tests(member, name, depth - 1) for member in classes)


class _Report:
    """Results travel in each test's report, which also brings them back from other processes."""

    def __init__(self, config: pytest.Config) -> None:
        self._path = config.invocation_params.dir / config.getoption("rastile_report")
        self._folder = config.rootpath
        self._is_worker = hasattr(config, "workerinput")
        self._seen: list[tuple[str, Any]] = []
        self._cases: list[tuple[str, str, Any]] = []

    @pytest.hookimpl(hookwrapper=True)  # type: ignore[misc]
    def pytest_runtest_protocol(self) -> Iterator[None]:
        _golden.observers.append(lambda name, result: self._seen.append((os.path.basename(name), result)))
        yield
        _golden.observers.pop()

    @pytest.hookimpl(hookwrapper=True)  # type: ignore[misc]
    def pytest_runtest_makereport(self) -> Iterator[None]:
        outcome: Any = yield
        setattr(outcome.get_result(), _PROPERTY, self._seen)
        self._seen = []

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        approval = f"RASTILE_UPDATE_GOLDEN=1 pytest {shlex.quote(report.nodeid)}"
        self._cases += [
            (f"{report.nodeid}: {name}", approval, result) for name, result in getattr(report, _PROPERTY, [])
        ]

    def pytest_sessionfinish(self) -> None:
        if not self._is_worker:
            Path(self._path).parent.mkdir(parents=True, exist_ok=True)
            _core.write_report(self._path, self._folder, self._cases)

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        terminalreporter.write_line(f"rastile report: {self._path}")
