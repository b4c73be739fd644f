"""Gmsh's `.msh` as text, in versions 2 and 4."""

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
    version = ""
    nodes: list[int] = []
    elements: list[Element] = []
    for words in lines:
        match "".join(words).lower():
            case "$meshformat":
                version = "".join(word for words in lines.take(1) for word in words[:1])
            case "$nodes" | "$parametricnodes":
                nodes += _nodes(lines, version)
            case "$elements":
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
            # Version 2 has a type and a count of tags before the nodes. Tags may be negative.
            start = 1 if version >= "4" else 3 + lines.wholes(words[:3], 3)[2]
            yield lines.wholes(words[start:], 1)


def _blocks(lines: Lines, version: str) -> Iterator[int]:
    """The size of each block of a section. Version 2 has one block."""
    first = lines.next_wholes(1)[0]
    if version < "4":
        yield first
    else:
        yield from (lines.next_wholes(4)[3] for _ in range(first))
