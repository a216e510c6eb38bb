"""`rastile batch`, on a Dask cluster."""

import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _arrays, _core
from ._core import Error
from ._settings import RENDERING, Setting, lists_keywords, to_settings

if TYPE_CHECKING:
    from distributed import Client


def _run(job: tuple[Path, Path, dict[str, str]], earlier: str, skip: int) -> str:
    return _core.run_batch_job(job, skip, earlier)


@lists_keywords(RENDERING, RENDERING)
def render_batch(
    client: "Client",
    inputs: _arrays.Path | Iterable[_arrays.Path],
    out_dir: _arrays.Path,
    *,
    skip_existing: bool = False,
    skip_unchanged: bool = False,
    format: str = "png",
    **settings: Setting,
) -> list[dict[str, Any]]:
    """Runs the jobs of `rastile batch` on a `dask.distributed` client, and returns the manifest's records.

    Workers need this package, and the inputs and `out_dir` at the same paths. Dask runs a lost worker's jobs again.
    Each job takes one thread, unless `threads` says otherwise.
    """
    from distributed import KilledWorker, as_completed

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
    jobs = _core.plan_batch([Path(path).absolute() for path in paths], folder, flags, format)

    manifest = _core.Manifest(folder, skip)
    futures = client.map(_run, jobs, [manifest.earlier(job) for job in jobs], skip=skip, pure=False)
    job_of, lines = dict(zip(futures, jobs)), {}
    for future in as_completed(futures):
        try:
            lines[future] = future.result()
        except KilledWorker as error:
            lines[future] = _core.failed_batch_job(job_of[future], str(error))
        manifest.add(lines[future])
    manifest.finish()
    return [json.loads(lines[future]) for future in futures]
