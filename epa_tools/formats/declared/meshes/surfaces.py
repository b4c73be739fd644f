"""Plain lists of faces: Wavefront's OBJ, OFF, PLY, and the `.ele` of Triangle and TetGen."""

import re

from epa_tools.formats.declared.meshes.library import read_with_meshio
from epa_tools.formats.declared.meshes.mesh import Element, Lines, by_number, by_position, segments
from epa_tools.formats.entries import Entries
from epa_tools.formats.source import Source

_TRIANGLE_NODES = (3, 4, 6, 10)  # triangles and tetrahedra, linear and quadratic


def read_obj(source: Source) -> Entries:
    n = 0
    elements: list[Element] = []
    for line, text in enumerate(source.text.replace("\\\n", " ").split("\n"), 1):
        match text.partition("#")[0].split():
            case ["v", *_]:
                n += 1
            case ["f" | "l" as kind, *corners]:
                nodes = [_obj_vertex(source, corner, n, line) for corner in corners]
                elements += [nodes] if kind == "f" else segments(nodes)
    return by_position(source, n, elements, base=1)


def _obj_vertex(source: Source, corner: str, so_far: int, line: int) -> int:
    """A texture and a normal may follow. A negative number counts back from the latest vertex."""
    word = corner.partition("/")[0]
    k = source.whole(word.removeprefix("-"), line, "a vertex")
    return so_far + 1 - k if word.startswith("-") else k


def read_off(source: Source) -> Entries:
    lines = Lines(source, ("#",))
    (first,) = lines.take(1)
    sizes = [word for word in first if not word.upper().endswith("OFF")]
    n, faces, *_ = lines.wholes(sizes, 2) if sizes else lines.next_wholes(2)
    list(lines.take(n))
    return by_position(source, n, [lines.counted(words) for words in lines.take(faces)], base=0)


def read_ply(source: Source) -> Entries:
    if re.match(rb"ply\s+format binary", source.data):
        return read_with_meshio(source, "ply")
    lines = Lines(source)
    counts: dict[str, int] = {}
    properties: dict[str, list[str]] = {}
    names: list[str] = []
    for words in lines:
        match words:
            case ["element", kind, count]:
                (counts[kind],) = lines.wholes([count])
                names = properties[kind] = []
            case ["property", *_, name]:
                names.append(name)
            case ["end_header"]:
                break
    elements: list[Element] = []
    for kind, size in counts.items():
        places = [k for k, name in enumerate(properties[kind]) if name.startswith("vertex")]
        for words in lines.take(size):
            if kind == "face" and places:
                elements.append(lines.counted(words[places[0] :]))
            elif kind == "edge":
                elements.append(lines.wholes([words[k] for k in places if k < len(words)], 2))
    return by_position(source, counts.get("vertex", 0), elements, base=0)


def read_triangle(source: Source) -> Entries:
    """The first line counts the elements, the nodes of each, and the attributes after them."""
    lines = Lines(source, ("#",))
    count, size, *_ = lines.next_wholes(2)
    if size not in _TRIANGLE_NODES:
        raise source.error(f"expected elements of 3, 4, 6 or 10 nodes, found {size}", lines.line)
    elements = [lines.wholes(words[1 : 1 + size], size) for words in lines.take(count)]
    source.check_count(count, count + len(list(lines)), "elements", 1)
    return by_number(source, sorted({node for each in elements for node in each}), elements)
