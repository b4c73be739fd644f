"""Call a function in a child process, which can be silenced and killed.

`multiprocessing` will not do, since its own workers may have no children.
"""

import atexit
import os
import pickle
import sys
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from subprocess import DEVNULL, PIPE, Popen
from typing import Any, TypeVar

Result = TypeVar("Result")

_LONGEST_WAIT = 0.5  # seconds between looks at the clock; not every system's wait heeds Ctrl-C

# Children that wait for work, by their parent's process number: a fork must start its own.
_idle: defaultdict[int, list[Any]] = defaultdict(list)


def call_in_child(task: Callable[[], Result], seconds_left: Callable[[], float]) -> Result | None:
    """What `task`, which must pickle, returns or raises. None if it aborts its process.

    The child is killed if `seconds_left` raises, or on Ctrl-C. Otherwise it serves the next call.
    """
    child = _idle_child() or _new_child()
    with ThreadPoolExecutor(1) as messenger:
        try:
            exchange = messenger.submit(_ask, child, task)
            while not exchange.done():
                wait([exchange], timeout=min(seconds_left(), _LONGEST_WAIT))
            answer = exchange.result()
        except BaseException as error:
            child.kill()
            messenger.shutdown()
            child.communicate()
            if isinstance(error, EOFError):
                return None
            raise
    _idle[os.getpid()].append(child)
    if isinstance(answer, Exception):
        raise answer
    return answer


def _idle_child() -> Any:
    """One that is still alive, or None."""
    with suppress(IndexError):  # another thread may take the last one at any time
        while (child := _idle[os.getpid()].pop()).poll() is not None:
            child.communicate()
        return child
    return None


def _new_child() -> Any:
    # Imports ignore an entry that is not a string, such as a `pathlib.Path`, so the child may too.
    path = [entry for entry in sys.path if isinstance(entry, str)]
    start = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import _serve; _serve()"
    return Popen([sys.executable, "-c", start, *path], stdin=PIPE, stdout=PIPE, stderr=DEVNULL)


def _ask(child: Any, task: object) -> Any:
    """The child's answer. Raises `EOFError` if it dies at work."""
    try:
        pickle.dump(task, child.stdin)
        child.stdin.flush()
        pickle.load(child.stdout)  # its receipt
    except (EOFError, BrokenPipeError):
        raise RuntimeError(
            f"the solver's process did not start: can {sys.executable} import {__name__}?"
        ) from None
    return pickle.load(child.stdout)


def _serve() -> None:
    """The child's life: confirm and answer each task, until it is sent None."""
    with os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(2, 1)  # what the tasks print goes nowhere

        def send(message: object) -> None:
            pickle.dump(message, answers)
            answers.flush()

        while task := pickle.load(sys.stdin.buffer):
            send("received")
            try:
                send(task())
            except Exception as error:
                send(error)


@atexit.register
def _dismiss_children() -> None:
    for child in _idle[os.getpid()]:
        child.communicate(pickle.dumps(None))
