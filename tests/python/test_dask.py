import os
import shutil
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from distributed import Client, LocalCluster

import rastile


def pictures(folder):
    return {path.name: path.read_bytes() for path in Path(folder).glob("*.png")}


def test_every_picture_arrives_when_a_worker_is_killed(run, assets):
    os.mkdir("in")
    shutil.copy(assets / "knot.mtl", "in")
    for number in range(60):
        Path(f"in/{number}.obj").write_text((assets / "knot.obj").read_text() + f"v {1 + number / 30} 0 0\nl 1 -1\n")
    Path("in/bad.obj").write_text("<html>")
    run("batch", "in", "--out-dir", "local", "--size", "400x300", "--ao", status=1)

    options = dict(n_workers=2, threads_per_worker=1, processes=True, host="127.0.0.1", dashboard_address="127.0.0.1:0")
    with LocalCluster(**options) as cluster, Client(cluster) as client, ThreadPoolExecutor() as threads:
        victim = next(iter(client.run(os.getpid).values()))
        batch = threads.submit(rastile.render_batch, client, "in", "remote", size=(400, 300), ao=True)
        while not batch.done() and len(pictures("remote")) < 6:
            time.sleep(0.005)
        os.kill(victim, signal.SIGKILL)
        assert len(pictures("remote")) < 60
        records = batch.result(timeout=120)

        os.remove("remote/7.png")
        again = rastile.render_batch(client, "in", "remote", size=(400, 300), ao=True, skip_unchanged=True)

    assert [Path(record["input"]).name for record in again if record["status"] == "ok"] == ["7.obj"]
    assert [record["status"] for record in records] == ["ok"] * 60 + ["failed"]
    assert pictures("remote") == pictures("local") and len(set(pictures("local").values())) == 60
    assert len(Path("remote/manifest.jsonl").read_text().splitlines()) == 61
