"""Jobs on all cores, with a result that does not depend on how many there are."""

import copy
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import Any, TypeAlias

from epa_core.sdp.interval import OutOfTime
from epa_core.sdp.threads import allowance
from epa_tools.run import Record

Job: TypeAlias = Callable[[Record], Any]

_GLANCE_SECONDS = 0.02  # between looks at the clock and calls of the callback


class _Fork(Record):
    """A silent copy of a record, in which another thread works on the same component."""

    def __init__(self, record: Record) -> None:
        bounds = copy.copy(record.bounds)
        super().__init__(record.run, record.graph, record.vertices, record.best, bounds)
        self.has_turn = record.has_turn
        self.stopped = False

    def has_time(self) -> bool:
        return not self.stopped and super().has_time()

    def report(self, done: float = 0, forks: Sequence[Record] = ()) -> None:
        self.has_turn.wait()
        if not self.has_time():
            raise OutOfTime

    def merge_into(self, record: Record) -> None:
        if self.width < record.width:
            record.best = self.best
        record.bounds.offer(self.bounds.best)
        record.bounds.offer(self.bounds.certified)


def run_together(record: Record, jobs: Sequence[Job], done: tuple[float, float]) -> list[Any]:
    """The jobs' results, in order. Progress moves through the range `done`.

    Each job works on a fork of the record, and sees nothing of the others. The forks are merged in
    the order of the jobs, also after Ctrl-C or at the time limit. A job then ends at its next
    report, and is waited for: a thread left in the compiler would deadlock a later `os.fork`.
    """
    first, last = done
    forks = [_Fork(record) for _ in jobs]
    pool = ThreadPoolExecutor(allowance.get())
    try:
        futures = [pool.submit(job, fork) for job, fork in zip(jobs, forks, strict=True)]
        while True:
            ended, running = wait(futures, _GLANCE_SECONDS, FIRST_EXCEPTION)
            for future in ended:
                future.result()  # raises what the job raised
            if not running:
                return [future.result() for future in futures]
            record.report(first + (last - first) * len(ended) / len(jobs), forks)
    finally:
        for fork in forks:
            fork.stopped = True
        try:
            pool.shutdown(cancel_futures=True)
        finally:  # a second Ctrl-C ends the wait
            for fork in forks:
                fork.merge_into(record)
