import json
import os
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import psutil
import pytest
from threadpoolctl import threadpool_info

from epa_core.sdp.threads import allowance
from epa_lab.examples.samples import mesh
from epa_lab.stage import parallel
from epa_lab.stage.parallel import parallel_map
from epa_lab.study import ours, task

ROOT = Path(__file__).parents[3]
# Without its own address, the health page listens on every interface even with no dashboard.
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def wait_until(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.01)
    raise TimeoutError("the condition never held")


class Cluster:
    """A scheduler and its workers, each a process started as a user would start it."""

    def __init__(self, folder):
        self.folder, self.processes = folder, []
        self.file = folder / "scheduler.json"
        self.scheduler = self.start("scheduler", "--port", "0")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.processes:
            process.kill()
            process.wait()

    def start(self, *words):
        command = [sys.executable, "-m", "dask", *words, "--scheduler-file", self.file, *LOOPBACK]
        settings = {
            "PYTHONPATH": os.pathsep.join(map(str, (ROOT, ROOT / "notebooks"))),
            "DASK_TEMPORARY_DIRECTORY": str(self.folder),
        }
        self.processes.append(subprocess.Popen(command, cwd=self.folder, env=os.environ | settings))
        return self.processes[-1]

    @property
    def address(self):
        wait_until(lambda: self.file.exists() and self.file.read_text().endswith("}"))
        return json.loads(self.file.read_text())["address"]

    def add_worker(self, threads=1):
        return self.start("worker", "--no-nanny", "--nthreads", str(threads))

    def workers(self):
        return [process for process in self.processes[1:] if process.poll() is None]

    def wait_for(self, count):
        from distributed import Client

        with Client(self.address, set_as_default=False) as client:
            wait_until(lambda: len(client.nthreads()) == count)


@pytest.fixture(scope="module")
def shared_cluster(tmp_path_factory):
    pytest.importorskip("distributed")
    with Cluster(tmp_path_factory.mktemp("cluster")) as cluster:
        yield cluster


@pytest.fixture
def cluster(shared_cluster):
    for _ in range(2 - len(shared_cluster.workers())):
        shared_cluster.add_worker()
    shared_cluster.wait_for(2)
    return shared_cluster


@pytest.fixture(params=["local", "cluster"])
def scheduler(request):
    return request.getfixturevalue("cluster").address if request.param == "cluster" else None


def spectrum(seed):
    matrix = np.random.default_rng(seed).normal(size=(40, 40))
    return {"seed": (seed, [seed]), "values": np.linalg.eigvalsh(matrix @ matrix.T).tobytes()}


def threads(_):
    blas = {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}
    return blas, allowance.get()


def stall_once(folder, seed):
    if seed == 3 and not (folder / "pid").exists():
        (folder / "draft").write_text(str(os.getpid()))
        (folder / "draft").rename(folder / "pid")
        wait_until(lambda: False)
    return spectrum(seed)


def after_the_first_is_passed_on(folder, k):
    if k == 1:
        wait_until((folder / "0").exists)
    return k


def fail_after_the_others(folder, k):
    if k == 3:
        wait_until(lambda: len(list(folder.iterdir())) == 3)
        raise ArithmeticError("no result for 3")
    (folder / str(k)).touch()
    return -k


@pytest.mark.parametrize("address", [None, ""])
def test_no_address_needs_no_dask(monkeypatch, address):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert parallel_map(abs, [-3, 1, -2], abs, scheduler=address) == [3, 1, 2]
    assert parallel_map(abs, [], scheduler=address) == []


def test_the_costliest_item_goes_first(monkeypatch):
    monkeypatch.setattr(parallel, "cpu_count", lambda: 1)
    started = []
    parallel_map(started.append, [2, 9, 4], cost=float)
    assert started == [9, 4, 2]


def test_each_result_is_passed_on_before_the_map_ends(scheduler, tmp_path):
    results = parallel_map(
        partial(after_the_first_is_passed_on, tmp_path),
        range(2),
        scheduler=scheduler,
        finished=lambda k, _: (tmp_path / str(k)).write_text(str(os.getpid())),
    )
    assert results == [0, 1]
    assert [path.read_text() for path in tmp_path.iterdir()] == [str(os.getpid())] * 2


def test_the_study_gives_the_local_orders_and_bounds(cluster, monkeypatch, tmp_path):
    monkeypatch.setattr(task, "project_root", lambda: tmp_path)
    tasks = [task.Task("mesh", mesh(150), 0, {"effort": 0.02})]
    (local,) = task.run_all(ours.run, tasks, "saved")
    (remote,) = task.run_all(ours.run, tasks, "saved", scheduler=cluster.address)
    assert len(list(tmp_path.glob("scratch/saved/*"))) == 2  # neither stood in for the other
    assert local["order"].tolist() == remote["order"].tolist()
    for key in ("lower_bound", "bandwidth", "certificate"):
        assert local[key] == remote[key]


def test_the_cluster_gives_the_local_results(cluster):
    seeds = [5, 1, 5, *range(8)]
    results = parallel_map(spectrum, seeds, cost=float, scheduler=cluster.address)
    assert results == parallel_map(spectrum, seeds) == [spectrum(seed) for seed in seeds]


def test_both_workers_take_part(cluster):
    pids = parallel_map(lambda _: os.getpid(), range(6), scheduler=cluster.address)
    assert set(pids) == {worker.pid for worker in cluster.workers()}


def test_a_task_on_the_cluster_has_one_blas_thread(cluster):
    assert parallel_map(threads, range(2), scheduler=cluster.address) == [({1}, 1)] * 2


def test_the_cluster_listens_on_loopback_only(cluster):
    ours = {process.pid for process in [cluster.scheduler, *cluster.workers()]}
    sockets = [connection for connection in psutil.net_connections() if connection.pid in ours]
    assert {connection.laddr.ip for connection in sockets} == {"127.0.0.1"}


def test_results_that_queue_behind_a_slow_caller_survive_an_error(monkeypatch, tmp_path):
    monkeypatch.setattr(parallel, "cpu_count", lambda: 2)
    seen = []

    def finished(k, _):
        wait_until(lambda: len(list(tmp_path.iterdir())) == 3)
        time.sleep(0.1)
        seen.append(k)

    with pytest.raises(ArithmeticError) as caught:
        parallel_map(partial(fail_after_the_others, tmp_path), range(4), finished=finished)
    # The last result of the other worker may be overtaken by the error.
    assert len(seen) >= 2
    assert "in fail_after_the_others" in str(caught.value.__cause__)


def test_an_error_arrives_after_the_finished_results(scheduler, tmp_path):
    def finished(k, result):
        (tmp_path / "seen" / str(k)).write_text(str(result))

    def function(k):
        return fail_after_the_others(tmp_path / "seen", k) if k == 3 else -k

    (tmp_path / "seen").mkdir()
    with pytest.raises(ArithmeticError, match="no result for 3"):
        parallel_map(function, range(4), scheduler=scheduler, finished=finished)
    seen = {path.name: path.read_text() for path in (tmp_path / "seen").iterdir()}
    assert seen == {"0": "0", "1": "-1", "2": "-2"}


@pytest.mark.filterwarnings("error::UserWarning")
def test_an_error_in_finished_stops_the_map(scheduler):
    with pytest.raises(ZeroDivisionError):
        parallel_map(abs, range(9), scheduler=scheduler, finished=lambda *_: 1 / 0)


def test_a_worker_killed_during_a_task_changes_nothing(cluster, tmp_path):
    def kill():
        wait_until((tmp_path / "pid").exists)
        pid = int((tmp_path / "pid").read_text())
        (victim,) = [worker for worker in cluster.workers() if worker.pid == pid]
        victim.kill()
        victim.wait()

    seen = []
    with ThreadPoolExecutor(1) as pool:
        killing = pool.submit(kill)
        results = parallel_map(
            partial(stall_once, tmp_path),
            range(8),
            scheduler=cluster.address,
            finished=lambda seed, _: seen.append(seed),
        )
        killing.result()
    assert len(cluster.workers()) == 1
    assert results == [spectrum(seed) for seed in range(8)]
    assert sorted(seen) == list(range(8))


def test_unfit_clusters_are_refused(shared_cluster, monkeypatch):
    cluster = shared_cluster
    for worker in cluster.workers():
        worker.kill()
    cluster.wait_for(0)
    monkeypatch.setattr("epa_lab.stage.cluster._PATIENCE_SECONDS", 1)
    with pytest.raises(ConnectionError, match="has no workers"):
        parallel_map(abs, [1], scheduler=cluster.address)
    worker = cluster.add_worker(threads=2)
    cluster.wait_for(1)
    with pytest.raises(ValueError, match=r"has 2 threads.*--nthreads 1"):
        parallel_map(abs, [1], scheduler=cluster.address)
    worker.kill()
    worker.wait()


def test_an_unreachable_scheduler_is_named(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("epa_lab.stage.cluster._PATIENCE_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(ConnectionError, match=f"no Dask scheduler answered at {address}"):
            parallel_map(abs, [1], scheduler=address)


def test_a_malformed_address_is_named():
    pytest.importorskip("distributed")
    with pytest.raises(ValueError, match="is not a scheduler address"):
        parallel_map(abs, [1], scheduler="tcp://127.0.0.1:port")


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ImportError, match=r"\[cluster\]"):
        parallel_map(abs, [1], scheduler="tcp://127.0.0.1:0")
