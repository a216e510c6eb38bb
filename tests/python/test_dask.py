import os
import random
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from builders import write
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


def test_a_client_that_is_killed_leaves_no_stale_picture(run):
    for number in range(30):
        write(f"in/{number}.obj", f"v 0 0 0\nv 1 0 0\nv {number / 9} 1 0\nf 1 2 3\n")
    run("batch", "in", "--out-dir", "right", "--size", "300")
    right, chance = pictures("right"), random.Random(2)
    other = "rastile.render_batch(Client(sys.argv[1]), 'in', 'out', size=300, background='white', skip_unchanged=True)"
    program = [sys.executable, "-c", "import sys, rastile\nfrom distributed import Client\n" + other]

    options = dict(n_workers=1, threads_per_worker=2, processes=False, protocol="tcp", host="127.0.0.1")
    with LocalCluster(**options, dashboard_address="127.0.0.1:0") as cluster, Client(cluster) as client:
        rastile.render_batch(client, "in", "out", size=300)
        for _ in range(3):
            count = chance.randrange(1, 20)
            with subprocess.Popen([*program, cluster.scheduler_address]) as process:
                while process.poll() is None and len(pictures("out").items() - right.items()) < count:
                    time.sleep(0.001)
                process.kill()
            while any(worker.state.executing_count or worker.state.ready for worker in cluster.workers.values()):
                time.sleep(0.01)
            assert pictures("out") != right
            rastile.render_batch(client, "in", "out", size=300, skip_unchanged=True)
            assert pictures("out") == right and len(Path("out/manifest.jsonl").read_text().splitlines()) == 30

        os.remove("in/0.obj")
        (record,) = rastile.render_batch(
            client, "in/1.obj", "out", size=300, root="in", prune=True, skip_unchanged=True
        )
    assert record["status"] == "skipped" and pictures("out").keys() == right.keys() - {"0.png"}
