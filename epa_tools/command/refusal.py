"""How the command ends when it cannot do what was asked."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click


class Refusal(click.ClickException):
    """One line on standard error, and the exit status 2."""

    exit_code = 2


@contextmanager
def refusing(file: Path) -> Iterator[None]:
    """Bad input ends in one line, and not in a traceback."""
    try:
        yield
    except (ValueError, OSError) as error:
        raise Refusal(str(error)) from None
    except MemoryError:
        raise Refusal(f"{file}: there is not enough memory for this graph") from None
