"""`rastile batch`, on a Dask cluster."""

import json
import os
import time
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _arrays, _core
from ._core import Error
from ._settings import RENDERING, Setting, lists_keywords, tell, to_settings

if TYPE_CHECKING:
    from distributed import Client


def _run(job: Any, earlier: str, skip: int, journal: Path) -> str:
    return _core.run_batch_job(job, skip, earlier, journal)


def _answer(question: Any) -> str:
    return _core.answer_survey(question)


def _survey(client: "Client", questions: list[Any]) -> list[str]:
    """Only workers open a model, so one that is too costly cannot end the batch."""
    from distributed import KilledWorker

    lines = []
    for future in client.map(_answer, questions, pure=False):
        try:
            lines.append(future.result())
        except KilledWorker as error:
            lines.append(_core.failed_survey(str(error)))
    return lines


@lists_keywords(RENDERING, RENDERING)
def render_batch(
    client: "Client",
    inputs: _arrays.Path | Iterable[_arrays.Path],
    out_dir: _arrays.Path,
    *,
    skip_existing: bool = False,
    skip_unchanged: bool = False,
    format: str = "png",
    root: _arrays.Path | None = None,
    prune: bool = False,
    **settings: Setting,
) -> list[dict[str, Any]]:
    """Runs the jobs of `rastile batch` on a `dask.distributed` client, and returns the manifest's records.

    Workers need this package, and the inputs and `out_dir` at the same paths. Dask runs a lost worker's jobs again.
    Each job takes one thread, unless `threads` says otherwise. It waits while another batch writes to `out_dir`.
    """
    if skip_existing and skip_unchanged:
        raise Error("give skip_existing or skip_unchanged, not both")
    skip = 1 if skip_unchanged else 2 if skip_existing else 0  # as in Resume::Skip
    flags = {"threads": "1", **to_settings(settings)}
    for name in ("texture", "asset-root", "environment", "background"):
        if (
            name in flags
            and flags[name] not in RENDERING[name.replace("-", "_")][1].split("|")
            and flags[name][:1] != "#"
        ):
            flags[name] = os.path.abspath(flags[name])
    paths = [inputs] if isinstance(inputs, (str, os.PathLike)) else inputs
    folder = Path(out_dir).absolute()
    top = None if root is None else Path(root).absolute()
    given = [Path(path).absolute() for path in paths]
    jobs, doomed, notes = _core.plan_batch(given, folder, flags, format, top, partial(_survey, client))
    tell([], notes, stacklevel=2)

    while _core.has_batch(folder):  # here, Ctrl-C can end the wait
        time.sleep(0.05)
    manifest = _core.Manifest(folder, skip, jobs)
    try:
        for line in doomed:
            manifest.add(line)
        records = [json.loads(line) for line in [*_run_all(client, jobs, skip, manifest), *doomed]]
        if prune:
            manifest.prune()
    finally:
        manifest.finish()
    replaced = [record["replaced"] for record in records if "replaced" in record]
    message = "{}: it has been replaced, and the manifest did not show it to be this input's"
    tell([], map(message.format, replaced[:1]), stacklevel=2)
    return records


def _run_all(client: "Client", jobs: list[Any], skip: int, manifest: _core.Manifest) -> list[str]:
    from distributed import KilledWorker, as_completed

    earlier = [manifest.earlier(job) for job in jobs]
    futures = client.map(_run, jobs, earlier, skip=skip, journal=manifest.journal(), pure=False)
    job_of, lines = dict(zip(futures, jobs)), {}
    try:
        for future in as_completed(futures):
            try:
                lines[future] = future.result()
            except KilledWorker as error:
                lines[future] = _core.failed_batch_job(job_of[future], str(error))
            manifest.add(lines[future])
    except KeyboardInterrupt:
        client.cancel(futures)
        raise
    return [lines[future] for future in futures]
