"""Ctrl-C, noted at once and acted on where it is safe.

Python raises `KeyboardInterrupt` wherever the program happens to be. Inside Numba's compiler, or
while a kernel returns an array, it is lost or becomes another error.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


class CtrlC:
    """Counts the presses. The first waits to be looked at, and any further one does not."""

    def __init__(self) -> None:
        self.presses = 0

    def __call__(self, *_: object) -> None:
        self.presses += 1
        if self.presses > 1:
            raise KeyboardInterrupt


@contextmanager
def deferred() -> Iterator[CtrlC]:
    """Count Ctrl-C within the block. Nested blocks share the count.

    A handler of the caller's own is left in place, and only the main thread gets signals. In
    either case the count stays at 0.
    """
    handler = signal.getsignal(signal.SIGINT)
    in_main_thread = threading.current_thread() is threading.main_thread()
    if in_main_thread and isinstance(handler, CtrlC):
        yield handler
    elif in_main_thread and handler is signal.default_int_handler:
        ctrl_c = CtrlC()
        signal.signal(signal.SIGINT, ctrl_c)
        try:
            yield ctrl_c
        except Exception as error:
            if ctrl_c.presses > 1:  # what the second press became on its way here
                raise KeyboardInterrupt from error
            raise
        finally:
            signal.signal(signal.SIGINT, handler)
    else:
        yield CtrlC()
