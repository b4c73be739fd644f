"""Split a table as people save it into rows of fields."""

import csv
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from epa_tools.formats.errors import NoMatrixError
from epa_tools.formats.numerals import cell, counts_up, number
from epa_tools.formats.source import Row, Source
from epa_tools.formats.tables.column import END
from epa_tools.formats.tables.table import Table

COMMENT_MARKS = ("#", "%")
CELL_ERROR = re.compile(r"#(N/A|NAME\?|(DIV/0|NULL|NUM|REF|VALUE)!)")
HEAD = 10_000  # lines that are always split one by one. A dense table within the limits has fewer.
_SAMPLE = 200  # lines that decide the delimiter
_MOST_TITLES = 5
# Two plain labels and any numbers, with white space between them.
_SPACED = re.compile(r"[^\s,;|]+\s+[^\s,;|]+(\s+[-+\d.,eE]+)*\s*")
# Parentheses, three deep, as Python writes a tuple. What they hold belongs to one label.
_TUPLE = re.compile(r'\((?:[^()"]|\((?:[^()"]|\([^()"]*+\))*+\))*+\)')
# NetworkX writes a dictionary of attributes after each edge.
_ATTRIBUTES = re.compile(r"""[\s,;|]\{(?:\}\s*$|['"])""")
# What Markdown and databases draw around a table, and the count that they print below it.
_DECORATION = re.compile(r"(?=.*(--|==))[-=+:|,;\s]+|\(\d+ rows?( affected)?\)\s*")
_ODD_SPACE = re.compile(r"[^\S \t\n]")


def table_of(source: Source) -> Table:
    """The table in a file or sheet. It is split only once."""
    if source.table is None:
        if source.cells is not None:
            source.table = _sheet(source, source.cells)
        else:
            source.check_entries(source.text.count("\n"))
            source.table = _in_bulk(source) or _line_by_line(source, list(source.lines()))
        source.table = _with_one_header(source, source.table)
    return source.table


def ragged_rows(source: Source, lines: Iterable[tuple[int, str]], delimiters: str) -> list[Row]:
    """Rows of any length, split at the first of `delimiters` that occurs, or at white space."""
    bare = [(line, _without_attributes(text)) for line, text in lines]
    masked = "".join(_masked(text).strip(" ") for _, text in bare)
    delimiter = next((mark for mark in delimiters if mark in masked), " ")
    return [Row(line, _split(source, line, text, delimiter)) for line, text in bare]


def _sheet(source: Source, cells: list[Row]) -> Table:
    width = max(len(row.fields) for row in cells)
    source.check_entries(width * len(cells))
    rows = [Row(line, fields + [""] * (width - len(fields))) for line, fields in cells]
    return _tidy(source, rows)


def _with_one_header(source: Source, table: Table) -> Table:
    """Files that were joined end to end repeat a first row whose words occur nowhere else."""
    words = list(filter(None, table.row(0)))
    if len(words) < 2 or any(cell(word) is not None for word in words):
        return table
    repeats = table.count(table.row(0)) - 1
    if not repeats or any(table.count([word]) != repeats + 1 for word in words):
        return table
    first, *others = table.rows()
    kept = [first, *(row for row in others if row.fields != first.fields)]
    if len(kept) != table.height - repeats:  # the words end one row and begin the next
        return table
    source.notice(f"line {first.line} is repeated further down, and is read only once")
    facts = {name: getattr(table, name) for name in ("delimiter", "comments", "attributes")}
    return Table.of(kept, **facts)


def _line_by_line(source: Source, lines: list[tuple[int, str]]) -> Table:
    lines = [(line, text) for line, text in lines if not _DECORATION.fullmatch(text)] or lines
    bare = lines
    if "}" in source.text:
        bare = [(line, _without_attributes(text)) for line, text in lines]
    attributes = bare != lines
    if attributes and re.search(r"""\{['"]""", source.text):
        source.lose("the dictionaries of attributes are not read")
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', bare[0][1], re.IGNORECASE):
        bare = bare[1:]
    delimiter = declared[1] if declared else _delimiter([text for _, text in bare])
    rows = [Row(line, _split(source, line, text, delimiter)) for line, text in bare]
    table = _tidy(source, [row for row in rows if any(row.fields)])
    return replace(table, delimiter=delimiter, attributes=attributes)


def _in_bulk(source: Source) -> Table | None:
    """A long table whose lines after the `HEAD` need nothing but to be cut at the delimiter."""
    *start, rest = source.text.rstrip("\n").split("\n", HEAD)
    lines = [(line, text) for line, text in enumerate(start, 1) if text.strip()]
    if len(start) < HEAD or not lines or lines[-1][1].lstrip().startswith(COMMENT_MARKS):
        return None
    attempt = source.with_options()
    head = _line_by_line(attempt, lines)
    has_margins = head.row(head.height - 1) != _split(source, *lines[-1], head.delimiter)
    tail = None if has_margins else _plain_fields(rest + "\n", head.delimiter)
    if tail is None:
        return None
    source.notices, source.losses = attempt.notices, attempt.losses
    characters = np.frombuffer(tail, np.uint8)
    ends = characters[(characters == 0) | (characters == ord("\n"))]
    lengths = np.diff(np.flatnonzero(ends), prepend=-1)
    return replace(
        head,
        data=head.data + tail.replace(b"\n", b"\0"),
        lengths=np.append(head.lengths, lengths),
        lines=np.append(head.lines, HEAD + 1 + np.arange(len(lengths))),
    )


def _plain_fields(text: str, delimiter: str) -> bytes | None:
    """The lines with `END` between their fields, or None if they hold anything unusual."""
    unusual = [*"#%({\v\f\x1c\x1d\x1e\x1f", "--", "=="]
    if any(sign in text for sign in unusual) or (not text.isascii() and _ODD_SPACE.search(text)):
        return None
    if delimiter != "\t":
        if "\t" in text and delimiter != " ":
            return None
        text = text.replace("\t", " ")
    if '"' in text:
        quoted_field = rf'"(?<![^\n{re.escape(delimiter)}]")[^"\n{re.escape(delimiter)}]+"'
        if 2 * len(re.findall(quoted_field, text)) != text.count('"'):
            return None
        text = text.replace('"', "")
    text = "\n" + text
    for mark in {delimiter, "\n"} if " " in text else ():
        for padded in (" " + mark, mark + " "):
            while padded in text:
                text = text.replace(padded, mark)
    if "\n\n" in text or "\n" + delimiter in text:
        return None  # a row may be empty
    return text[1:].replace(delimiter, END).encode(errors="surrogatepass")


def _without_attributes(text: str) -> str:
    found = text.rstrip().endswith("}") and _ATTRIBUTES.search(text)
    return text[: found.start()] if found else text


def _masked(text: str) -> str:
    """The line with one letter for each quoted field and tuple."""
    return _TUPLE.sub("q", re.sub(r'"[^"]*"', "q", text))


def _delimiter(lines: list[str]) -> str:
    """The first candidate that most lines hold. A comma may be a decimal one, so it comes last."""
    plain = [line for line in lines if not line.lstrip().startswith(COMMENT_MARKS)] or lines
    sample = [_masked(line).strip(" ") for line in plain[-_SAMPLE:]]
    half = len(sample) / 2
    spaced = sum(bool(_SPACED.fullmatch(line)) for line in sample) > half
    # Labels with spaces in them need tabs throughout. A mix of the two is plain white space.
    if spaced and not all("\t" in line for line in sample):
        return " "
    counts = {mark: sum(mark in line for line in sample) for mark in "\t;|, "}
    # In an adjacency list, most lines may hold one vertex and no delimiter at all.
    commonest = max(counts, key=counts.__getitem__) if any(counts.values()) else " "
    return next((mark for mark, count in counts.items() if count > half), commonest)


def _split(source: Source, line: int, text: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        text = (re.sub(r"\s#\s.*", "", text.strip()) if "#" in text else text).replace("\t", " ")
    if "(" in text:
        text = _TUPLE.sub(lambda found: found[0].replace(delimiter, END), text)
    if '"' in text:
        fields = _split_quoted(source, line, text, delimiter)
    else:
        fields = text.split(None if delimiter == " " else delimiter)
    return [field.replace(END, delimiter).strip() for field in fields]


def _split_quoted(source: Source, line: int, text: str, delimiter: str) -> list[str]:
    if text.count('"') % 2 and not text.lstrip().startswith(COMMENT_MARKS):
        raise source.error("a quotation mark is not closed on its line", line)
    try:
        return next(csv.reader([text.strip(" ")], delimiter=delimiter, skipinitialspace=True))
    except (csv.Error, ValueError) as error:
        raise source.error(str(error), line) from None


def _tidy(source: Source, rows: list[Row]) -> Table:
    comments = _comments(source, rows)
    rows = [row for row in rows if row.line not in comments]
    if not rows:
        raise source.error("the file holds no data", kind=NoMatrixError)
    rows = _without_margins(_without_title(source, _without_margins(rows)))
    if all(len(row.fields) == 1 for row in rows):
        cause = "found one column, which is neither a matrix nor a list of edges"
        raise source.error(cause, rows[0].line, NoMatrixError)
    above = [fields for line, fields in comments.items() if line < rows[0].line]
    return Table.of(rows, comments=above)


def _comments(source: Source, rows: list[Row]) -> dict[int, list[str]]:
    """The lines that start with # or %, unless labels in the second column start so too."""
    marked = [row for row in rows if row.fields[0].startswith(COMMENT_MARKS)]
    labels = {row.fields[1] for row in rows if len(row.fields) > 1} if marked else set()
    marks_in_use = {label[0] for label in labels if re.match(r"[#%] ?\w", label)}
    comments = {}
    for line, fields in marked:
        first = fields[0]
        if CELL_ERROR.fullmatch(first) or (first.strip("#%") and first in labels):
            continue
        if re.match(r"[#%] ?\w", first) and len(fields) > 1:
            if first[0] in marks_in_use and len(fields) == len(rows[-1].fields):
                continue
            if first[1] != " " or (len(fields) == len(rows[-1].fields) and line > rows[0].line):
                source.notice(f"line {line} was taken as a comment: {' '.join(fields)[:60]}")
        comments[line] = fields
    return comments


def _without_margins(rows: list[Row]) -> list[Row]:
    widest = max(len(row.fields) for row in rows)
    if any(row.fields[0] for row in rows) and any(any(row.fields[widest - 1 :]) for row in rows):
        return rows
    left = min(next(k for k, field in enumerate(row.fields) if field) for row in rows)
    right = max(k + 1 for row in rows for k, field in enumerate(row.fields) if field)
    return [Row(row.line, row.fields[left:right]) for row in rows]


def _without_title(source: Source, rows: list[Row]) -> list[Row]:
    usual_width = Counter(map(_width, reversed(rows[-HEAD:]))).most_common(1)[0][0]
    for _ in range(min(_MOST_TITLES, len(rows) - 1)):
        first = rows[0]
        if _width(first) == usual_width or not _is_title(first, rows[1:]):
            break
        shown = " ".join(first.fields).strip()[:60]
        source.notice(f"line {first.line} was taken as a title: {shown}")
        rows = rows[1:]
    return rows


def _width(row: Row) -> int:
    """A spreadsheet pads a title with empty fields."""
    return 1 if row.fields.count("") == len(row.fields) - 1 else len(row.fields)


def _is_title(row: Row, below: list[Row]) -> bool:
    """Whether a row of another shape than the table is text that names no vertex or column."""
    alone = _width(row) == 1
    start = max(row.fields) if alone else row.fields[0]
    if not start or number(start) is not None or any(start in other.fields[:2] for other in below):
        return False
    return alone or not (_heads(row, below) or _lists_vertices(row, below))


def _lists_vertices(row: Row, below: list[Row]) -> bool:
    """Whether half the words after the first recur below, as in a row of an adjacency list."""
    words = {word for word in row.fields[1:] if word and number(word) is None}
    recurring = {word for other in below for word in other.fields if word in words}
    return len(recurring) * 2 >= len(row.fields) - 1


def _heads(row: Row, below: list[Row]) -> bool:
    """Whether a row is a header, though it lacks a field over the row names as R's does."""
    width = len(below[-1].fields)
    missing = width - len(row.fields)
    square = width == len(below) + 1 > 3
    numbered = counts_up([other.fields[0] for other in below])
    return (square and missing in (0, 1)) or (numbered and missing == 1)
