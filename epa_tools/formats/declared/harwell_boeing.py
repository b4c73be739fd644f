"""Harwell-Boeing and Rutherford-Boeing. SciPy reads only real unsymmetric files."""

import math
import re
from collections.abc import Callable, Iterator
from itertools import islice, pairwise
from typing import TypeVar

import numpy as np

from epa_tools.formats.declared import fortran
from epa_tools.formats.entries import Entries, assemble, cliques
from epa_tools.formats.source import Source

Number = TypeVar("Number", int, float)

TYPE_LINE = re.compile(r"\s*([rcpiq])([surhz])([ae])((?:\s+\d+){3,4})\s*", re.IGNORECASE)
_SYMMETRIES = {"s": "symmetric", "z": "skew-symmetric", "h": "hermitian"}


def read_harwell_boeing(source: Source) -> Entries:
    lines = source.lines()
    counts, line, kind = [], 0, None
    for line, text in islice(lines, 3):  # noqa: B007 (the title may be blank)
        if kind := TYPE_LINE.fullmatch(text):
            break
        counts = text.split()
    if not kind:
        raise source.error("expected the matrix type and sizes, such as 'RSA 9 9 20 0'", line)
    field, symmetry, storage = (letter.lower() for letter in kind.groups()[:3])
    n, columns, size = (source.whole(word, line) for word in kind[4].split()[:3])
    source.check_shape(n, n if storage == "e" else columns, line)
    source.check_entries(max(size, columns), line)

    at, text = next(lines, (line, ""))
    formats = _formats(text)
    valued = field in "rci" and storage == "a"
    if len(formats) < 2 + valued:
        raise source.error("expected Fortran formats such as (16I5)", at)
    if len(counts) > 4 and counts[4].strip("0"):
        next(lines, None)  # the description of right-hand sides, which follow the matrix

    starts, _ = _block(source, lines, formats[0], columns + 1, "column pointers", source.whole)
    if starts[0] != 1 or starts[-1] != size + 1 or starts != sorted(starts):
        raise source.error(f"the column pointers do not rise from 1 to {size + 1}", at + 1)
    rows, line = _block(
        source, lines, formats[1], size, "row indices", lambda w, at: source.index(w, n, at)
    )
    if storage == "e":
        if field in "rci":
            source.notice(loss := "only the pattern of the elements is read, not their values")
            source.lose(loss)
        return cliques(source, n, [rows[a - 1 : b - 1] for a, b in pairwise(starts)])

    pairs, values = np.column_stack([rows, np.repeat(np.arange(n), np.diff(starts))]), None
    if valued:
        cards = [source.whole(word, at - 2) if word.isdigit() else 0 for word in counts[3:5]]
        read = _values(source, line, formats[2], size * (1 + (field == "c")), cards)
        values = source.exactly(read) if field == "i" else np.array(read, dtype=float)
        values = values.view(complex) if field == "c" else values
    return assemble(n, pairs, values, _SYMMETRIES.get(symmetry, "general"))


def _formats(text: str) -> list[str]:
    """The outermost parentheses of a line, with what they hold."""
    text, formats, depth, start = text.upper().replace(" ", ""), [], 0, 0
    for bracket in re.finditer(r"[()]", text):
        start = start if depth else bracket.start()
        depth = max(0, depth + (1 if bracket[0] == "(" else -1))
        if not depth:
            formats.append(text[start : bracket.end()])
    return formats


def _values(source: Source, after: int, layout: str, count: int, cards: list[int]) -> list[float]:
    """The values below line `after`, on `cards[0]` lines and before `cards[1]` lines of others.

    Fortran reads blanks as zeros, and editors trim them from the end of a line. Such lines are
    filled up only if the header's count of lines shows that nothing was cut off.
    """
    lines = list(islice(source.lines(blank=True), after, None))
    filled = [line for line in lines if line[1].strip()]
    complete = False
    if cards and (found := fortran.layouts(layout)):
        needed = 1 + math.ceil((count - len(found[0])) / len(found[1]))
        last_is_whole = source.text.endswith("\n") or len(lines) > needed
        complete = 0 < cards[0] == needed <= len(lines) and last_is_whole
    # Blank lines are records only where there are too few without them, and not past the end.
    if complete and len(filled) < sum(cards) and lines[cards[0] - 1][1]:
        filled = lines
    return _block(source, iter(filled), layout, count, "values", source.value, complete)[0]


def _block(
    source: Source,
    lines: Iterator[tuple[int, str]],
    layout: str,
    count: int,
    things: str,
    convert: Callable[[str, int], Number],
    fill_up: bool = False,
) -> tuple[list[Number], int]:
    """The next `count` numbers, which may touch in fields of fixed width, and their last line."""
    if not (layouts := fortran.layouts(layout)):
        raise source.error(f"unsupported Fortran format {layout[:40]} for the {things}")
    numbers: list[Number] = []
    line = 0
    while len(numbers) < count and (found := next(lines, None)):
        line, text = found
        fields = layouts[bool(numbers)][: count - len(numbers)]
        fixed = [
            text[f.start : f.stop].replace(" ", "")
            for f in fields
            if fill_up or text[f.start :].strip()
        ]
        words = text.split()
        # Many writers ignore their own widths, so white space is trusted when the count is right.
        if len(words) == len(fields) and words != fixed:
            fields = [f._replace(decimals=f.decimals and 0) for f in fields]
        else:
            words = fixed
        if "" in words and things == "values":
            source.notice("blank fields among the values were read as zeros, as Fortran does")
            words = [word or "0" for word in words]
        spelled = map(fortran.spelled_out, words, fields)
        numbers += [convert(word, line) for word in spelled]
    source.check_count(count, len(numbers), things, line)
    return numbers, line
