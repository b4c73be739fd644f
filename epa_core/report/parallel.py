"""A parallel map whose results do not depend on the number of workers, or on where they run."""

import sys
import threading
import time
import traceback
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any, TypeVar

from joblib import Parallel, cpu_count, delayed

from epa_core.sdp.threads import one_thread

Item = TypeVar("Item")
Result = TypeVar("Result")

# More workers than this would not shorten a stage, whose largest instance sets its length.
_MAX_WORKERS = 4
# For a scheduler to answer, and again for its first worker to join.
_PATIENCE_SECONDS = 10
# Workers of one thread each can still share a process, as in `LocalCluster(processes=False)`.
_ONE_TASK = threading.Lock()


@dataclass(frozen=True)
class _Done:
    index: int
    result: Any
    seconds: float


@dataclass(frozen=True)
class _Failed:
    error: Exception
    trace: str


class _WorkerError(Exception):
    """The traceback of a task, which pickling would lose."""


_Task = Callable[[], _Done]


def parallel_map(
    function: Callable[[Item], Result],
    items: Sequence[Item],
    cost: Callable[[Item], float] = lambda _: 0,
    *,
    scheduler: str | None = None,
    finished: Callable[[Item, Result], object] | None = None,
) -> list[Result]:
    """`[function(item) for item in items]`, costliest first, with progress on standard error.

    Parameters
    ----------
    scheduler
        The address of a Dask scheduler, such as ``tcp://127.0.0.1:8786``. Its workers need one
        thread each, and the same code as the caller. The task of a worker that dies runs again on
        another. A task that starts a process, as the conic solver does, needs workers started with
        `DASK_DISTRIBUTED__WORKER__DAEMON=False`. If empty or None, the work stays on this machine,
        where joblib's `LOKY_MAX_CPU_COUNT` lowers the number of workers.
    finished
        Called in this process with each item and its result, as soon as that is done. If a task
        raises, every result that came before it is passed on first.

    Raises
    ------
    ImportError
        If there is a `scheduler`, but Dask is not installed.
    ConnectionError
        If the scheduler does not answer, has no workers, or is lost.
    ValueError
        If the address is malformed, or a worker has several threads.
    """
    schedule = sorted(range(len(items)), key=lambda k: -cost(items[k]))
    tasks = [partial(_timed, function, k, items[k]) for k in schedule]
    stream = _on_cluster(tasks, scheduler) if scheduler else _locally(tasks, batch=finished is None)
    results: dict[int, Result] = {}
    try:
        for done in stream:
            item = items[done.index]
            results[done.index] = done.result
            if finished is not None:
                finished(item, done.result)
            if len(results) % max(1, len(items) // 20) == 0 or len(items) < 100:
                progress = f"  [{len(results)}/{len(items)}] {item} ({done.seconds:.1f} s)"
                print(progress, file=sys.stderr)
    except BaseException as error:
        stream.throw(error)  # cancels the other tasks, and raises the error again
        raise
    return [results[k] for k in range(len(items))]


def _timed(function: Callable[[Any], object], k: int, item: object) -> _Done:
    start = time.perf_counter()
    # One BLAS thread: more would fight over the cores, and change the order of the sums.
    with one_thread():
        return _Done(k, function(item), time.perf_counter() - start)


def _locally(tasks: Sequence[_Task], batch: bool) -> Generator[_Done, None, None]:
    """With `batch`, quick tasks travel together, and a result waits for the rest of its batch."""
    workers = Parallel(
        min(cpu_count(), _MAX_WORKERS),
        return_as="generator_unordered",
        batch_size="auto" if batch else 1,
    )
    outcomes = workers(delayed(_caught)(task) for task in tasks)
    try:
        for outcome in outcomes:
            if isinstance(outcome, _Failed):
                raise outcome.error from _WorkerError(f"\n{outcome.trace}")
            yield outcome
    except BaseException as error:
        outcomes.throw(error)  # `close` would add a warning about the cancelled tasks
        raise


def _caught(task: _Task) -> _Done | _Failed:
    """An error as a value: joblib raises at once, and drops the results that are still queued."""
    try:
        return task()
    except Exception as error:
        return _Failed(error, traceback.format_exc())


def _on_cluster(tasks: Sequence[_Task], address: str) -> Generator[_Done, None, None]:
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


def _alone(task: _Task) -> _Done:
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
