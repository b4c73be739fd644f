"""Cytoscape's SIF: a vertex, a relation and its targets."""

import re
from collections.abc import Iterator

from epa_tools.formats.entries import Entries, stars
from epa_tools.formats.numerals import number
from epa_tools.formats.source import Row, Source
from epa_tools.formats.tables.reading import Fit, Reading
from epa_tools.formats.tables.split import ragged_rows, table_of
from epa_tools.formats.tables.table import HEAD, Table
from epa_tools.formats.tables.tidy import COMMENT_MARKS

# The relations that Cytoscape's manual lists, and arrows.
_RELATIONS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "-", "--", "->", "-->", "<->"}
_REMARK = re.compile(r"\s*[#%] ")


def propose(source: Source, table: Table) -> Iterator[Reading]:
    start = table.part(0, HEAD)
    relations = set(start.column(1).words) - {""}
    if table.width < 3 or not relations or any(number(word) is not None for word in relations):
        return
    vertices = {word for _, (first, *rest) in start.rows() for word in (first, *rest[1:])}
    is_code = any(word.endswith((";", "{", "}", "]")) for word in vertices)
    if relations.isdisjoint(vertices) and not is_code:
        yield Reading("sif", Fit.CERTAIN if relations <= _RELATIONS else Fit.POSSIBLE)


def read(source: Source) -> Entries:
    lists = []
    for line, fields in _rows(source)[bool(source.header) :]:
        words = list(filter(None, fields))
        if len(words) == 2:
            raise source.error("expected a vertex, a relation and at least one target", line)
        lists.append(words[:1] + words[2:])
    return stars(source, lists)._replace(how="SIF, with relations in column 2")


def _rows(source: Source) -> list[Row]:
    """If there is a tab, names may hold spaces. They may start with #, which a comment does too."""
    if source.cells is not None or (source.suffix != ".sif" and "\t" not in source.text):
        return table_of(source).rows()
    lines = list(source.lines(("##", "%%")))
    # A tab in a remark does not make a file of tabs.
    unremarked = [(line, text) for line, text in lines if not _REMARK.match(text)]
    tabbed = any("\t" in text for _, text in unremarked or lines)
    rows = ragged_rows(source, lines if tabbed else unremarked, "\t")
    plain = [fields for _, fields in rows if not fields[0].startswith(COMMENT_MARKS)]
    relations = {word for fields in plain for word in fields[1:2]} | _RELATIONS
    targets = {word for _, fields in rows for word in fields[2:]}
    names_are_marked = any(re.match(r"[#%]\w", word) for word in targets)

    def is_comment(first: str, relation: str = "", *_: str) -> bool:
        if not first.startswith(COMMENT_MARKS) or relation in relations or first in targets:
            return False
        return not re.match(r"[#%]\w" if names_are_marked else r"#\d", first)

    return [row for row in rows if not is_comment(*row.fields)]
