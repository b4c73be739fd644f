"""What every reader returns: the entries of a square matrix, and the names of its rows."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from epa_tools.formats.numerals import vertex_number
from epa_tools.formats.source import Source


class Entries(NamedTuple):
    """A matrix as stored, with repeats and zeros.

    `valued` is False if the file has only a pattern. Rows have `labels`, or else are numbered
    from `index_base`. If `listed`, each entry is an edge whatever its value. `how` tells the user
    how a file was read, where its format alone does not.
    """

    matrix: sparse.coo_array
    valued: bool = False
    labels: tuple[Hashable, ...] | None = None
    index_base: int = 1
    listed: bool = False
    how: str = ""


def assemble(
    n: int, pairs: ArrayLike, values: ArrayLike | None = None, symmetry: str = "general"
) -> Entries:
    """Entries from index pairs. Unless `symmetry` is "general", each is mirrored."""
    rows, columns = np.asarray(pairs, dtype=np.int64).reshape(-1, 2).T
    data = np.ones(len(rows), dtype=np.int64) if values is None else np.asarray(values)
    if symmetry != "general":
        off = rows != columns
        if symmetry == "skew-symmetric" and data.dtype.kind in "iu" and _overflows(data):
            data = data.astype(np.longdouble)
        image = {"symmetric": np.positive, "skew-symmetric": np.negative, "hermitian": np.conj}
        data = np.concatenate([data, image[symmetry](data[off])])
        rows, columns = np.concatenate([rows, columns[off]]), np.concatenate([columns, rows[off]])
    return Entries(sparse.coo_array((data, (rows, columns)), shape=(n, n)), values is not None)


def _overflows(integers: np.ndarray) -> bool:
    """Whether negating leaves the range of the type."""
    return integers.dtype.kind == "u" or np.iinfo(integers.dtype).min in integers


def cliques(source: Source, n: int, elements: Sequence[Sequence[int]]) -> Entries:
    """The pattern of finite elements: each joins all of its vertices."""
    source.check_entries(sum(len(element) ** 2 for element in elements))
    by_size = defaultdict(list)
    for element in elements:
        by_size[len(element)].append(element)
    pairs = [np.empty((0, 2), dtype=np.int64)]
    for size, group in by_size.items():
        corners = np.indices((size, size)).reshape(2, -1).T
        pairs.append(np.array(group, dtype=np.int64)[:, corners].reshape(-1, 2))
    return assemble(n, np.concatenate(pairs))


def vertex_names(words: Iterable[str]) -> dict[str, Hashable]:
    """The vertex that each word names: a number if all are whole numbers, and otherwise itself."""
    distinct = list(dict.fromkeys(words))
    numbers = list(takewhile(lambda found: found is not None, map(vertex_number, distinct)))
    return dict(zip(distinct, numbers if len(numbers) == len(distinct) else distinct, strict=True))


def vertex_order(names: dict[str, Hashable]) -> list[Hashable]:
    """Numbers in increasing order, and words as they first appear."""
    numbers = {name for name in names.values() if isinstance(name, int)}
    return [*sorted(numbers)] or [*names.values()]


def labelled(
    source: Source,
    labels: Sequence[Hashable],
    edges: Iterable[tuple[Hashable, Hashable]],
    values: ArrayLike | None = None,
    symmetry: str = "symmetric",
) -> Entries:
    """Entries from edges between named vertices."""
    source.check_shape(len(labels), len(labels))
    index = {label: k for k, label in enumerate(labels)}
    pairs = [(index[u], index[v]) for u, v in edges]
    return assemble(len(labels), pairs, values, symmetry)._replace(labels=tuple(labels))


def stars(source: Source, lists: Iterable[Iterable[str]]) -> Entries:
    """The first word of each list is joined to the others. An empty word is no vertex."""
    filled = [star for words in lists if (star := list(filter(None, words)))]
    source.check_entries(sum(map(len, filled)))
    names = vertex_names(word for star in filled for word in star)
    edges = ((names[star[0]], names[word]) for star in filled for word in star[1:])
    return labelled(source, vertex_order(names), edges)
