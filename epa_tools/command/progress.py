"""What standard error shows while the user waits."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import click
from numba.core import event

_LOG_INTERVAL = 3.0  # seconds between two lines, where there is no terminal to draw a bar on
_COMPILING = (
    "Compiling the numerical routines, which takes some seconds. "
    "They are stored, so later runs start at once."
)


class _CompileNotice(event.Listener):
    """Explains the first wait. Numba sends no event for code that it finds in its cache."""

    told = False

    def on_start(self, _: object) -> None:
        if not self.told:
            self.told = True
            below_the_bar = "\n" if sys.stderr.isatty() else ""
            click.echo(below_the_bar + _COMPILING, err=True)

    def on_end(self, _: object) -> None:
        pass


@contextmanager
def progress(label: str) -> Iterator[Callable[[float, str], None]]:
    """Yields a function that shows the share of the work that is done, with a note."""
    terminal = sys.stderr.isatty()
    logged = time.monotonic()
    bar: Any = click.progressbar(
        length=100,
        label=label,
        show_eta=False,
        item_show_func=lambda note: None if note is None else str(note),
        file=sys.stderr,
        hidden=not terminal,
    )

    def show(done: float, note: str) -> None:
        nonlocal logged
        bar.current_item = note
        bar.update(int(100 * done) - bar.pos)
        bar.render_progress()
        if not terminal and time.monotonic() > logged + _LOG_INTERVAL:
            logged = time.monotonic()
            click.echo(f"{label}: {done:.0%}, {note}", err=True)

    with event.install_listener("numba:compile", _CompileNotice()), bar:
        yield show
        bar.update(100 - bar.pos)
