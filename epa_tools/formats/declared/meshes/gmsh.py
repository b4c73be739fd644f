"""Gmsh's `.msh` as text, in versions 1, 2 and 4."""

import re
from collections.abc import Iterator

from epa_tools.formats.declared.meshes.library import read_with_meshio
from epa_tools.formats.declared.meshes.mesh import Element, Lines, by_number
from epa_tools.formats.entries import Entries
from epa_tools.formats.source import Source

_BINARY = rb"\$MeshFormat\s+[\d.]+ 1 "


def read_gmsh(source: Source) -> Entries:
    if re.match(_BINARY, source.data):
        source.notice("the nodes are numbered as they come; save as text to keep Gmsh's numbers")
        return read_with_meshio(source, "gmsh")
    lines = Lines(source)
    version = "1"
    nodes: list[int] = []
    elements: list[Element] = []
    for words in lines:
        match "".join(words).lower():
            case "$meshformat":
                version = "".join(word for words in lines.take(1) for word in words[:1])
            case "$nod" | "$nodes" | "$parametricnodes":
                nodes += _nodes(lines, version)
            case "$elm" | "$elements":
                elements += _elements(lines, version)
    return by_number(source, sorted(nodes), elements)


def _nodes(lines: Lines, version: str) -> Iterator[int]:
    for count in _blocks(lines, version):
        for words in lines.take(count):
            yield from lines.wholes(words[:1], 1)
        if version >= "4.1":  # the coordinates follow the numbers, on lines of their own
            list(lines.take(count))


def _elements(lines: Lines, version: str) -> Iterator[Element]:
    for count in _blocks(lines, version):
        for words in lines.take(count):
            yield lines.wholes(words[_before_nodes(lines, words, version) :], 1)


def _before_nodes(lines: Lines, words: list[str], version: str) -> int:
    if version >= "4":
        return 1  # the element's number
    if version < "2":
        return 5  # also its type, two regions and the count of nodes
    return 3 + lines.wholes(words[:3], 3)[2]  # also its type, and tags, which may be negative


def _blocks(lines: Lines, version: str) -> Iterator[int]:
    """The size of each block of a section. Versions 1 and 2 have one block."""
    first = lines.next_wholes(1)[0]
    if version < "4":
        yield first
    else:
        yield from (lines.next_wholes(4)[3] for _ in range(first))
