"""Numbers as files spell them: one word at a time, or a whole block of plain ones at once."""

import io
import re

import numpy as np

from epa_core.arrays import Ints

# Fortran writes D for E, and drops the letter before an exponent of three digits.
_NUMBER = re.compile(
    r"([+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+))(?:[eEdD]([+-]?\d+)|(?<=\d)([+-]\d{3}))?", re.ASCII
)
_WHOLE = re.compile(r"-?(0|[1-9][0-9]{0,17})")
_WHOLE_AS_REAL = re.compile(r"-?(0|[1-9]\d*)([.,]0+|\.\d+[eE]\+\d+)")
_FIRST_SIGNS = frozenset("0123456789+-.,iInN")  # the letters are those of inf and nan
_LONGEST_INTEGER = 300  # digits; a longer one would overflow when it meets a float
EXACT_IN_DOUBLE = 2**53


def number(word: str) -> float | None:
    """The value of a word, with a decimal point or comma, or None. A whole number stays an int."""
    if word[:1] not in _FIRST_SIGNS or "_" in word or not word.isascii():
        return None
    try:
        whole = len(word) < _LONGEST_INTEGER and word.lstrip("+-").isdigit()
        return int(word) if whole else float(word)
    except ValueError:
        match = _NUMBER.fullmatch(word)
        return float(f"{match[1].replace(',', '.')}e{match[2] or match[3] or 0}") if match else None


def underflows(word: str) -> bool:
    """Whether a word whose value came out as zero spells something else."""
    return bool(re.match(r"[+-]?[0.,]*[1-9]", word))


def vertex_number(word: str) -> int | None:
    """The whole number that a label spells, also as 7.0. With a leading zero it is a name."""
    if _WHOLE.fullmatch(word):
        return int(word)
    value = number(word) if _WHOLE_AS_REAL.fullmatch(word) else None
    if value is None or abs(value) >= EXACT_IN_DOUBLE or value != int(value):
        return None
    return int(value)


def counts_up(words: list[str]) -> bool:
    """Whether the words are 0, 1, 2, ... or 1, 2, 3, ..."""
    base = vertex_number(words[0]) if words else None
    return base in (0, 1) and all(vertex_number(w) == k for k, w in enumerate(words, base or 0))


def plain_entries(
    text: str, width: int, delimiter: str | None = None
) -> tuple[Ints, np.ndarray | None] | None:
    """Index pairs and values, if each line is two indices and, for a `width` of 3, a value.

    This is several times faster and smaller than reading word by word. Whatever is unusual gives
    None, so that the careful readers alone decide what it means and where a fault is.
    """
    if width not in (2, 3) or not text.isascii() or not text or text.isspace():
        return None
    data = text.encode()
    try:
        # Before NumPy 2.3, an integer type would cut 0.5 down to 0 without an error.
        block = np.loadtxt(io.BytesIO(data), float, None, delimiter, ndmin=2)
    except ValueError:
        return None
    indices = block[:, :2]
    if block.shape[1] != width or not (np.abs(indices) < EXACT_IN_DOUBLE).all():
        return None
    pairs = indices.astype(np.int64)
    if (pairs != indices).any():
        return None
    if width == 2:
        return pairs, None
    values = block[:, 2]
    tiny = not values.all() and (re.search(rb"-0*[1-9]\d\d", data) or b"0" * 200 in data)
    large = (np.abs(values) >= EXACT_IN_DOUBLE).any()
    if tiny or (large and re.search(rb"[^.\d]\d{16}", data)):
        return None
    all_whole = not any(sign in data for sign in b".eEnN")  # the last two are of inf and nan
    return pairs, values.astype(np.int64) if all_whole else values
