"""Ctrl-C, where the code that meets it would swallow it or report it as something else."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def noticing_interrupts() -> Iterator[None]:
    """After a Ctrl-C the block ends in `KeyboardInterrupt`, whatever it did about it."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    received = []

    def note(*_: object) -> None:
        received.append(True)
        raise KeyboardInterrupt

    before = signal.signal(signal.SIGINT, note)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
        if received:
            raise KeyboardInterrupt
