"""What the readers of meshes share."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import islice, pairwise

from epa_tools.formats.entries import Entries, cliques
from epa_tools.formats.source import Source

Element = Sequence[int]


def by_number(
    source: Source, nodes: Iterable[Hashable], elements: Sequence[Sequence[Hashable]]
) -> Entries:
    """A mesh that gives each node a number. One that is in no element is an isolated vertex."""
    _check_elements(source, elements)
    labels = tuple(dict.fromkeys(nodes))
    source.check_shape(len(labels), len(labels))
    index = {label: k for k, label in enumerate(labels)}
    try:
        indices = [[index[node] for node in element] for element in elements]
    except KeyError as error:
        raise source.error(f"an element has the node {error}, which is not defined") from None
    return cliques(source, len(labels), indices)._replace(labels=labels)


def by_position(source: Source, n: int, elements: Sequence[Element], base: int) -> Entries:
    """A mesh whose n nodes are numbered as they come, from `base`."""
    _check_elements(source, elements)
    source.check_shape(n, n)
    indices = [[node - base for node in element] for element in elements]
    for k in (k for element in indices for k in element if not 0 <= k < n):
        raise source.error(f"node {k + base} is outside {base}..{n - 1 + base}")
    return cliques(source, n, indices)._replace(index_base=base)


def _check_elements(source: Source, elements: Sequence[object]) -> None:
    if not elements:
        raise source.error("the mesh has no elements")


def segments(line: Element) -> list[Element]:
    """A line through several nodes joins only those that follow one another."""
    return list(pairwise(line))


class Lines:
    """The lines of a file as words, for formats that say how many come next."""

    def __init__(self, source: Source, comments: tuple[str, ...] = ()) -> None:
        self._source = source
        self._lines = source.lines(comments)
        self.line = 0

    def __iter__(self) -> Iterator[list[str]]:
        for line, text in self._lines:
            self.line = line
            yield text.partition("#")[0].split()

    def take(self, count: int) -> Iterator[list[str]]:
        self._source.check_entries(count, self.line)
        found = 0
        for words in islice(self, count):
            found += 1
            yield words
        self._source.check_count(count, found, "more lines", self.line)

    def wholes(self, words: Sequence[str], least: int = 0) -> list[int]:
        if len(words) < least:
            raise self._source.error(f"expected {least} numbers, found {len(words)}", self.line)
        return [self._source.whole(word, self.line) for word in words]

    def next_wholes(self, least: int) -> list[int]:
        (words,) = self.take(1)
        return self.wholes(words, least)

    def counted(self, words: Sequence[str]) -> list[int]:
        """As many numbers as the first word says."""
        (count,) = self.wholes(words[:1], 1)
        return self.wholes(words[1 : 1 + count], count)
