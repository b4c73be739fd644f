"""Matrix Market. SciPy's reader turns some values into zeros, and so loses edges."""

from array import array
from collections.abc import Iterator

import numpy as np

from epa_core.arrays import Ints
from epa_tools.formats.entries import Entries, assemble
from epa_tools.formats.numerals import EXACT_IN_DOUBLE, plain_numbers
from epa_tools.formats.source import Source

_VALUES = {"pattern": 0, "integer": 1, "unsigned-integer": 1, "real": 1, "double": 1, "complex": 2}
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")


def read_matrix_market(source: Source) -> Entries:
    layout, field, symmetry = _banner(source)
    lines = source.lines(("%",))
    line, text = next(lines, (0, ""))
    sizes = [source.whole(word, line, "the size line") for word in text.split()]
    if len(sizes) != (3 if layout == "coordinate" else 2):
        raise source.error(
            "expected the size line: rows, columns and, unless an array, entries", line
        )
    source.check_shape(sizes[0], sizes[1], line)
    n = sizes[0]
    if layout == "coordinate":
        source.check_entries(sizes[2], line)
        rest = "".join(source.text.split("\n", line)[line:])
        pairs, data = _in_bulk(rest, n, field) or _coordinates(source, lines, n, field)
        source.check_count(sizes[2], len(pairs), "entries", line)
        return assemble(n, pairs, None if data is None else _real(data, field), symmetry)

    skip = int(symmetry == "skew-symmetric")
    count = n * n if symmetry == "general" else (n - skip) * (n - skip + 1) // 2
    source.check_entries(count, line)
    values = [source.value(word, at) for at, text in lines for word in text.split()]
    source.check_count(count * _VALUES[field], len(values), "values", line)
    columns, rows = (
        np.divmod(np.arange(count), n) if symmetry == "general" else np.triu_indices(n, skip)
    )
    data = _real(_typed(source, values, field), field)
    return assemble(n, np.column_stack([rows, columns])[data != 0], data[data != 0], symmetry)


def _banner(source: Source) -> tuple[str, str, str]:
    line, text = next(source.lines())
    match text.lower().lstrip("% \t").split():
        case ["matrixmarket", "matrix", "coordinate" | "array" as layout, field, symmetry, *_] if (
            field in _VALUES and symmetry in _SYMMETRIES and (layout, field) != ("array", "pattern")
        ):
            return layout, field, symmetry
    raise source.error(
        "expected a banner such as '%%MatrixMarket matrix coordinate real general'", line
    )


def _in_bulk(text: str, n: int, field: str) -> tuple[Ints, np.ndarray | None] | None:
    """The index pairs and the values, if all is plain and sound."""
    width = _VALUES[field]
    block = None if field == "complex" else plain_numbers(text.encode(errors="replace"))
    if block is None or block.shape[1] != 2 + width:
        return None
    indices = block[:, :2]
    if not (indices.min() >= 1 and indices.max() <= n):
        return None
    pairs = indices.astype(np.int64)
    if (pairs != indices).any():
        return None
    return pairs - 1, block[:, 2] if width else None


def _coordinates(
    source: Source, lines: Iterator[tuple[int, str]], n: int, field: str
) -> tuple[Ints, np.ndarray | None]:
    pairs = array("q")
    values = []
    width = _VALUES[field]
    for line, text in lines:
        words = text.split()
        if len(words) != 2 + width:
            raise source.error(f"expected {2 + width} fields, found {len(words)}", line)
        pairs.append(source.index(words[0], n, line))
        pairs.append(source.index(words[1], n, line))
        for word in words[2:]:
            values.append(source.value(word, line))
    return np.array(pairs).reshape(-1, 2), _typed(source, values, field) if width else None


def _typed(source: Source, values: list[float], field: str) -> np.ndarray:
    """Integers stay exact. A fraction in an integer file makes it real, and is not cut off."""
    if field == "complex":
        return np.array(values, dtype=float).view(complex)
    return source.exactly(values)


def _real(data: np.ndarray, field: str) -> np.ndarray:
    """Whole numbers in a real file become doubles, unless that would round them."""
    whole = data.dtype.kind in "iu" and not field.endswith("integer")
    return data.astype(float) if whole and (abs(data * 1.0) < EXACT_IN_DOUBLE).all() else data
