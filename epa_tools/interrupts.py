"""Ctrl-C, noted at once and acted on where it is safe.

Python raises `KeyboardInterrupt` wherever the program happens to be. Inside Numba's compiler, an
extension's import or a kernel that returns an array, it is lost or becomes another error.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


class CtrlC:
    """A handler of SIGINT. If it is `patient`, the first press only sets `pressed`."""

    def __init__(self) -> None:
        self.patient = False
        self.pressed = False
        self.raised = False  # and not yet dealt with

    def __call__(self, *_: object) -> None:
        waits = self.patient and not self.pressed
        self.pressed = True
        if not waits:
            self.raised = True
            raise KeyboardInterrupt


@contextmanager
def watched(patient: bool) -> Iterator[CtrlC]:
    """Handle Ctrl-C within the block. Nested blocks see the same presses.

    If the block fails after a `KeyboardInterrupt` was raised in it, that is what comes out.
    """
    with _handler() as ctrl_c:
        before = ctrl_c.patient
        try:
            ctrl_c.patient = patient
            if ctrl_c.pressed and not patient:
                raise KeyboardInterrupt
            yield ctrl_c
        except Exception as error:
            if ctrl_c.raised:
                raise KeyboardInterrupt from error
            raise
        finally:
            ctrl_c.patient = before
            ctrl_c.raised = False


@contextmanager
def _handler() -> Iterator[CtrlC]:
    """A handler of the caller's own stays, and only the main thread gets signals.

    In either case, what is yielded is never pressed.
    """
    in_main_thread = threading.current_thread() is threading.main_thread()
    present = signal.getsignal(signal.SIGINT) if in_main_thread else None
    ctrl_c = present if isinstance(present, CtrlC) else CtrlC()
    if present is not signal.default_int_handler:
        yield ctrl_c
        return
    try:
        signal.signal(signal.SIGINT, ctrl_c)
        yield ctrl_c
    finally:
        signal.signal(signal.SIGINT, present)
