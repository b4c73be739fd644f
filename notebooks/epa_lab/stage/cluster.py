"""Run tasks on a Dask cluster, which is an optional extra, and yield each result as it comes."""

import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError
from functools import partial
from itertools import islice
from typing import Any, TypeVar

from epa_core.sdp.threads import one_thread

Result = TypeVar("Result")

# For a scheduler to answer, and again for its first worker to join.
_PATIENCE_SECONDS = 10
# Workers of one thread each can still share a process, as in `LocalCluster(processes=False)`.
_ONE_TASK = threading.Lock()


def on_cluster(
    tasks: Sequence[Callable[[], Result]], address: str
) -> Generator[Result, None, None]:
    """A worker gets its next task only after its last result has arrived here.

    A task in compiled code can hold the GIL for minutes, and meanwhile its worker cannot send an
    earlier result, which would be lost if the worker died.
    """
    with _connect(address) as client:
        from distributed import as_completed

        lost = ConnectionError(f"the Dask scheduler at {address} was lost, or cancelled the work")
        waiting, running = iter(tasks), as_completed(loop=client.loop)
        for _ in tasks:
            if client.status != "running":
                raise lost
            idle = max(1, len(client.nthreads())) - running.count()
            for task in islice(waiting, max(0, idle)):
                # Inside a partial, Dask cannot mistake an item for a task or a key of its own.
                running.add(client.submit(partial(_alone, task), pure=False))
            try:
                done = next(running).result()
            except CancelledError as error:
                raise lost from error
            yield done


def _connect(address: str) -> Any:
    """A client of a scheduler that has workers, all fit for the tasks."""
    try:
        from distributed import Client
    except ImportError as error:
        raise ImportError(
            "a scheduler address needs Dask: run `pip install -e '.[cluster]'` in the clone"
        ) from error
    try:
        client = Client(address, timeout=_PATIENCE_SECONDS, set_as_default=False)
    except OSError as error:
        raise ConnectionError(
            f"no Dask scheduler answered at {address} within {_PATIENCE_SECONDS} s"
        ) from error
    except ValueError as error:
        raise ValueError(
            f"{address!r} is not a scheduler address such as tcp://127.0.0.1:8786: {error}"
        ) from error
    try:
        try:
            client.wait_for_workers(1, timeout=_PATIENCE_SECONDS)
        except TimeoutError:
            raise ConnectionError(
                f"the Dask scheduler at {address} has no workers: "
                f"start some with `dask worker {address} --nworkers N --nthreads 1`"
            ) from None
        for worker, threads in client.nthreads().items():
            _check_threads(worker, threads)
    except BaseException:
        client.close()
        raise
    return client


def _alone(task: Callable[[], Result]) -> Result:
    """Run on a Dask worker, which may have joined after `_connect` checked the others."""
    from distributed import get_worker

    worker = get_worker()
    _check_threads(worker.address, worker.state.nthreads)
    # The task's own `one_thread` now finds one thread, so it has no allowance to take back.
    with _ONE_TASK, one_thread():
        return task()


def _check_threads(worker: str, threads: int) -> None:
    if threads != 1:
        raise ValueError(
            f"the Dask worker {worker} has {threads} threads, but CPU time and BLAS limits belong "
            "to a whole process: start workers with `--nworkers N --nthreads 1`"
        )
