"""When to use several cores.

NumPy and SciPy each bring a BLAS whose idle threads spin. A solver alternates between the two,
and with both threaded it runs several times slower than on one core. So a solve runs on one
thread, and takes the caller's full allowance only for work that is large enough to gain.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from functools import cache
from threading import Lock
from typing import Any

import scipy.linalg  # noqa: F401 (loads SciPy's own BLAS, so that the controller finds it)
from threadpoolctl import ThreadpoolController

_LARGE_ORDER = 1500  # a smaller factorisation ends too soon to repay waking the other threads

allowance: ContextVar[int] = ContextVar("allowance", default=1)
_lock = Lock()
_limits: list[Any] = []  # one for each running solve; the oldest remembers the caller's own


@contextmanager
def one_thread() -> Iterator[None]:
    """Limit BLAS to one thread, and note in `allowance` how many it had."""
    with _lock:
        token = allowance.set(min((blas["num_threads"] for blas in _blas().info()), default=1))
        _limits.append(_blas().limit(limits=1))
    try:
        yield
    finally:
        allowance.reset(token)
        with _lock:  # the limit is the whole process's, so solves in threads may end in any order
            _limits.pop().restore_original_limits()


def threads_for(order: int) -> AbstractContextManager[object]:
    """Give BLAS the full allowance, if a matrix of this order is worth it."""
    return _blas().limit(limits=allowance.get()) if order >= _LARGE_ORDER else nullcontext()


@cache
def _blas() -> ThreadpoolController:
    """Finding the loaded libraries takes longer than a small solve, so it is done once."""
    return ThreadpoolController().select(user_api="blas")
