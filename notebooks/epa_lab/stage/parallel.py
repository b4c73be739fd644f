"""A parallel map whose results do not depend on the number of workers, or on where they run."""

import multiprocessing
import sys
import time
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from queue import SimpleQueue
from typing import Any, TypeVar

from loky import ProcessPoolExecutor, cpu_count

from epa_core.sdp.threads import one_thread
from epa_lab.stage.cluster import on_cluster

Item = TypeVar("Item")
Result = TypeVar("Result")

# More workers than this would not shorten a stage, whose largest instance sets its length.
_MAX_WORKERS = 4


@dataclass(frozen=True)
class _Done:
    index: int
    result: Any
    seconds: float


_Task = Callable[[], _Done]


def parallel_map(
    function: Callable[[Item], Result],
    items: Sequence[Item],
    cost: Callable[[Item], float] = lambda _: 0,
    *,
    scheduler: str | None = None,
    finished: Callable[[Item, Result], object] | None = None,
    meanwhile: Callable[[], object] = lambda: None,
) -> list[Result]:
    """`[function(item) for item in items]`, costliest first, with progress on standard error.

    Parameters
    ----------
    scheduler
        The address of a Dask scheduler, such as ``tcp://127.0.0.1:8786``. Its workers need one
        thread each, and the same code as the caller. The task of a worker that dies runs again on
        another. A task that starts a process, as the conic solver does, needs workers started with
        `DASK_DISTRIBUTED__WORKER__DAEMON=False`. If empty or None, the work stays on this machine,
        where `LOKY_MAX_CPU_COUNT` lowers the number of workers.
    finished
        Called in this process with each item and its result, as soon as that is done. If a task
        raises, every result that came before it is passed on first.
    meanwhile
        Called in this process while the workers of this machine are busy, if there are any.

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
    stream = on_cluster(tasks, scheduler) if scheduler else _locally(tasks, meanwhile)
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


def _locally(
    tasks: Sequence[_Task], meanwhile: Callable[[], object]
) -> Generator[_Done, None, None]:
    """Each result as it comes. An error, here or in the caller, ends the other tasks at once."""
    workers = min(cpu_count(), _MAX_WORKERS, len(tasks))
    if workers <= 1:
        yield from (task() for task in tasks)
        return
    # A forked worker has the libraries loaded, which saves each stage two seconds. Only on Linux
    # are those libraries safe to fork.
    context = multiprocessing.get_context("fork") if sys.platform == "linux" else None
    pool = ProcessPoolExecutor(workers, context=context)
    ended: SimpleQueue[Future[_Done]] = SimpleQueue()
    try:
        for task in tasks:
            pool.submit(task).add_done_callback(ended.put)
        meanwhile()
        for _ in tasks:
            yield ended.get().result()
    finally:
        pool.shutdown(kill_workers=True)
