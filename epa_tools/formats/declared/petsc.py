"""PETSc's two text dumps of a matrix."""

import re
from array import array
from dataclasses import replace

from epa_tools.formats.containers import choose
from epa_tools.formats.entries import Entries, assemble
from epa_tools.formats.source import Source
from epa_tools.formats.tables.size import SIZE_COMMENT, Size
from epa_tools.formats.tables.triplets import triplets

_PETSC_ENTRY = re.compile(r"\(\s*([^\s,()]+)\s*,\s*([^\s()]+)(?:\s+([+-])\s*([^\s()i]+)\s*i)?\s*\)")


def read_petsc(source: Source) -> Entries:
    """What `MatView` prints by default, or in its format for MATLAB."""
    for_matlab = bool(re.search(r"^zzz = \[", source.text, re.MULTILINE))
    opening = r"^% Size = " if for_matlab else r"^[ \t]*row 0:"
    starts = [found.start() for found in re.finditer(opening, source.text, re.MULTILINE)]
    if not starts:
        raise source.error("expected PETSc's 'row 0: (column, value) ...' or '% Size = ...'")
    k = int(choose(source, [str(k + 1) for k in range(len(starts))])) - 1
    text = source.text[starts[k] : [*starts, None][k + 1]]
    before = source.text.count("\n", 0, starts[k])
    return (_petsc_for_matlab if for_matlab else _petsc_rows)(source, text, before)


def _petsc_for_matlab(source: Source, text: str, before: int) -> Entries:
    size = SIZE_COMMENT.match(text)
    count = re.search(r"zeros\((\d{1,18}),", text)
    start = text.find("zzz = [") + len("zzz = [")
    end = text.find("];")
    if not (size and count and len("zzz = [") <= start < end):
        raise source.error("expected '% Size', 'zzz = zeros(...)' and 'zzz = [ ... ];'", before + 1)
    source.check_shape(int(size[2]), int(size[3]), before + 1)
    n = int(size[3])
    block = "\n" * (before + text.count("\n", 0, start)) + text[start:end]  # same line numbers
    part = replace(source, content=block.encode(), encoding="utf-8")
    entries = triplets(part, Size(n, n, rows_taken=0))
    source.check_count(int(count[1]), entries.matrix.nnz, "entries", before + 1)
    return entries._replace(how="PETSc's dump for MATLAB")


def _petsc_rows(source: Source, text: str, before: int) -> Entries:
    pairs = array("q")
    values: list[complex] = []
    n = 0
    for line, row in enumerate(text.split("\n"), before + 1):
        if not (found := re.match(r"\s*row (\S+):", row)):
            if row.lstrip().startswith("("):
                raise source.error(f"expected 'row {n}:'", line)
            continue
        rest = row[found.end() :]
        if found[1] != str(n) or _PETSC_ENTRY.sub("", rest).strip():
            raise source.error(f"expected 'row {n}:' and pairs '(column, value)'", line)
        for column, real, sign, imaginary in _PETSC_ENTRY.findall(rest):
            j = source.whole(column, line, "an index")
            value = source.value(real, line)
            source.check_shape(j + 1, j + 1, line)
            pairs.extend((n, j))
            values.append(complex(value, source.value(sign + imaginary, line)) if sign else value)
        n += 1
    source.check_entries(len(values))
    source.check_shape(n, max(n, max(pairs, default=0) + 1))
    entries = assemble(n, pairs, source.exactly(values))
    return entries._replace(index_base=0, how="PETSc's list of rows")
