"""A way to read a table, and how well the table bears it out."""

from collections.abc import Iterable
from enum import IntEnum
from typing import NamedTuple


class Fit(IntEnum):
    POSSIBLE = 0  # nothing speaks for it, but a refusal offers it
    SUSPECTED = 1  # it keeps others from being taken, and is never taken without its flags
    LIKELY = 2  # it is taken unless another one, suspected or likely, gives another graph
    NAMED = 3  # by a header, a suffix or --columns. It overrules all of the above.
    CERTAIN = 4  # the whole table has a structure that does not arise by chance


class Reading(NamedTuple):
    """A `format` of the catalogue, with its flags. `doubt` says what speaks against it."""

    format: str
    fit: Fit
    columns: Iterable[int] | None = None  # counted from 0
    header: bool | None = None
    fill: str | None = None
    doubt: str = ""
