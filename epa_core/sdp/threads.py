"""When to use several cores.

NumPy and SciPy each bring a BLAS whose idle threads spin. A solver alternates between the two,
and with both threaded it runs several times slower than on one core. So a solve runs on one
thread, and takes the caller's full allowance only for work that is large enough to gain.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from functools import cache
from typing import TypeVar

import scipy.linalg  # noqa: F401 (loads SciPy's own BLAS, so that the controller finds it)
from threadpoolctl import ThreadpoolController

Result = TypeVar("Result")

_LARGE_ORDER = 1500

allowance: ContextVar[int] = ContextVar("allowance", default=1)


@contextmanager
def one_thread() -> Iterator[None]:
    """Limit BLAS to one thread, and note in `allowance` how many it had."""
    token = allowance.set(min((library["num_threads"] for library in _blas().info()), default=1))
    try:
        with _blas().limit(limits=1):
            yield
    finally:
        allowance.reset(token)


def threads_for(order: int) -> AbstractContextManager[object]:
    """Give BLAS the full allowance, if a matrix of this order is worth it."""
    return _blas().limit(limits=allowance.get()) if order >= _LARGE_ORDER else nullcontext()


def map_on_threads(function: Callable[[int], Result], parts: int, order: int) -> list[Result]:
    """`[function(0), ..., function(parts - 1)]`, shared out if the order is worth it."""
    if allowance.get() == 1 or order < _LARGE_ORDER / 3:
        return [function(part) for part in range(parts)]
    with ThreadPoolExecutor(allowance.get()) as pool:
        return list(pool.map(function, range(parts)))


@cache
def _blas() -> ThreadpoolController:
    """Finding the loaded libraries takes longer than a small solve, so it is done once."""
    return ThreadpoolController().select(user_api="blas")
