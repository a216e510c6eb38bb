"""`rastile batch`, on a Dask cluster."""

import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, Union

from . import _core
from ._settings import Setting, to_settings

if TYPE_CHECKING:
    from distributed import Client

_Path = Union[str, "os.PathLike[str]"]


def _run(job: tuple[Path, Path, dict[str, str]], skip_existing: bool) -> str:
    return _core.run_batch_job(job, skip_existing)


def render_batch(
    client: "Client",
    inputs: _Path | Iterable[_Path],
    out_dir: _Path,
    *,
    skip_existing: bool = False,
    **settings: Setting,
) -> list[dict[str, Any]]:
    """Runs the jobs of `rastile batch` on a `dask.distributed` client, and returns the manifest's records.

    Workers need this package, and the inputs and `out_dir` at the same paths. Dask runs a lost worker's jobs again.
    Each job takes one thread, unless `threads` says otherwise.
    """
    from distributed import KilledWorker, as_completed

    flags = {"threads": "1", **to_settings(settings)}
    flags.update({name: os.path.abspath(flags[name]) for name in ("texture", "asset-root") if name in flags})
    paths = [inputs] if isinstance(inputs, (str, os.PathLike)) else inputs
    folder = Path(out_dir).absolute()
    jobs = _core.plan_batch([Path(path).absolute() for path in paths], folder, flags)
    futures = client.map(_run, jobs, skip_existing=skip_existing, pure=False)
    job_of = dict(zip(futures, jobs))

    folder.mkdir(parents=True, exist_ok=True)
    records = {}
    with open(folder / "manifest.jsonl", "w", encoding="utf-8") as manifest:
        for future in as_completed(futures):
            try:
                records[future] = json.loads(future.result())
            except KilledWorker as error:
                source, output, _ = job_of[future]
                records[future] = {"input": str(source), "output": str(output), "status": "failed", "error": str(error)}
            print(json.dumps(records[future]), file=manifest, flush=True)
    return [records[future] for future in futures]
