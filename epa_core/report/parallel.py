"""A parallel map whose results do not depend on the number of workers."""

import sys
import time
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from joblib import Parallel, cpu_count, delayed

from epa_core.sdp.threads import one_thread

Item = TypeVar("Item")
Result = TypeVar("Result")

# More workers than this would not shorten a stage, whose largest instance sets its length.
_MAX_WORKERS = 4


def parallel_map(
    function: Callable[[Item], Result],
    items: Sequence[Item],
    cost: Callable[[Item], float] = lambda _: 0,
) -> list[Result]:
    """`[function(item) for item in items]`, costliest first, with progress on standard error.

    joblib's `LOKY_MAX_CPU_COUNT` lowers the number of workers.
    """
    schedule = sorted(range(len(items)), key=lambda k: -cost(items[k]))
    workers = Parallel(min(cpu_count(), _MAX_WORKERS), return_as="generator_unordered")
    results: dict[int, Result] = {}
    for k, result, seconds in workers(delayed(_timed)(function, k, items[k]) for k in schedule):
        results[k] = result
        if len(results) % max(1, len(items) // 20) == 0 or len(items) < 100:
            print(f"  [{len(results)}/{len(items)}] {items[k]} ({seconds:.1f} s)", file=sys.stderr)
    return [results[k] for k in range(len(items))]


def _timed(function: Callable[[Any], Result], k: int, item: object) -> tuple[int, Result, float]:
    start = time.perf_counter()
    # One BLAS thread: more would fight over the cores, and change the order of the sums.
    with one_thread():
        return k, function(item), time.perf_counter() - start
