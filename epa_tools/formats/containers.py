"""Files that hold several things: archives and workbooks. Nothing is extracted to disk."""

import io
import re
import tarfile
import warnings
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import PurePosixPath
from typing import Any, NamedTuple

from epa_tools.formats.decoding import plain_text
from epa_tools.formats.errors import NoMatrixError, SeveralError
from epa_tools.formats.source import Row, Source, suffix_of

Parts = dict[str, Callable[[], Source]]

_NOT_DATA = re.compile(
    r"(^|/)(\.[^/.]|__MACOSX/)"
    r"|\.(html?|md|rst|pdf|png|jpe?g|gif|svg|docx?|json|ya?ml|bib|cff|ris|py|log)$",
    re.IGNORECASE,
)
_DOCUMENT = re.compile(
    r"(^|/)(read_?me|licen[cs]e|copying|citation|changelog)(?![a-z])[^/]*$", re.IGNORECASE
)
_SURELY_DATA = re.compile(r"\.(csv|tsv|dat|mtx|edge\w*|net|sif|gml|graph\w*|xlsx|mat|np[yz])")
_DEEPEST = 2  # a workbook inside an archive
SHEET_ROWS = 2**20  # Excel's own limit
_NAMES_SHOWN = 12
# XlsxWriter stores 0 for each formula, and asks the spreadsheet to calculate them when it opens.
_NEVER_CALCULATED = rb"""fullCalcOnLoad=["'](1|true)"""


def choose(source: Source, names: list[str]) -> str:
    """The only candidate, or the one that the caller named, in full or without its folder."""
    member, source.member = source.member, None
    matches = [name for name in names if member in (None, name)] or [
        name for name in names if PurePosixPath(name).name == member
    ]
    if len(matches) == 1:
        return matches[0]
    shown = ", ".join(names[:_NAMES_SHOWN]) + ", ..." * (len(names) > _NAMES_SHOWN)
    cause = "there are several candidates" if matches else f"there is no {member!r}"
    error = SeveralError(source.error(f"{cause}; choose with --member from {shown}").cause)
    error.names = matches
    raise error


def possible_files(names: list[str]) -> list[str]:
    """The names without pages, pictures, code and what an operating system leaves behind."""
    return [name for name in names if not _NOT_DATA.search(name)]


def data_files(names: list[str]) -> list[str]:
    """Those of `possible_files` that are not named as a README or a licence is."""
    return [
        name
        for name in possible_files(names)
        if not _DOCUMENT.search(name) or _SURELY_DATA.fullmatch(suffix_of(name))
    ]


def likeliest(names: list[str]) -> list[str]:
    """The parts that may be the matrix. Plain text counts only if nothing else does."""
    data = data_files(names)
    return [name for name in data if suffix_of(name) != ".txt"] or data


def parts_of(source: Source) -> Parts | None:
    """A way to open each file of an archive or sheet of a workbook. None for any other file."""
    if source.cells is not None:
        return None
    data = source.data
    is_zip = data.startswith((b"PK\x03\x04", b"PK\x05\x06"))
    is_tar = data[257:265].startswith((b"ustar\0", b"ustar  \0"))
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise source.error(
            "old .xls and encrypted workbooks are not read; save it as .xlsx or .csv"
        )
    if not (is_zip or is_tar):
        return None
    if len(source.within) >= _DEEPEST:
        raise source.error("archives are nested too deeply; unpack the outer one")
    with source.parsing("zip data" if is_zip else "tar data"):
        return _zip_parts(source) if is_zip else _tar_parts(source)


def _zip_parts(source: Source) -> Parts | None:
    archive = zipfile.ZipFile(io.BytesIO(source.data))
    source.check_bytes(sum(info.file_size for info in archive.infolist()))
    files = {info.filename: info for info in archive.infolist() if not info.is_dir()}
    if {"format.npy", "shape.npy"} <= set(files):
        return None  # one sparse matrix from SciPy
    if "xl/workbook.xml" in files:
        return _sheets(source, bool(re.search(_NEVER_CALCULATED, archive.read("xl/workbook.xml"))))
    if {"mimetype", "content.xml"} <= set(files):
        raise source.error("OpenDocument files are not read; save it as .xlsx or .csv")

    def unpack(name: str) -> bytes:
        with archive.open(name) as file:
            return file.read(files[name].file_size)  # no more than was counted above

    return {name: partial(_file, source, name, unpack) for name in files}


def _tar_parts(source: Source) -> Parts:
    archive: Any = tarfile.TarFile(fileobj=io.BytesIO(source.data))
    files = {info.name: info for info in archive if info.isfile()}
    source.check_bytes(sum(info.size for info in files.values()))

    def unpack(name: str) -> bytes:
        return archive.extractfile(files[name]).read()

    return {name: partial(_file, source, name, unpack) for name in files}


def _file(source: Source, name: str, unpack: Callable[[str], bytes]) -> Source:
    with source.parsing(f"archive data for {name}"):
        return source.part(name, content=unpack(name))


def _sheets(source: Source, stale: bool) -> Parts:
    from openpyxl import load_workbook  # slow to import, and seldom needed

    with source.parsing(".xlsx"), warnings.catch_warnings(action="ignore"):
        values, formulas = (
            load_workbook(io.BytesIO(source.data), read_only=True, data_only=stored)
            for stored in (True, False)
        )

    def sheet(name: str) -> Source:
        part = source.part(name)
        with part.parsing(".xlsx"), warnings.catch_warnings(action="ignore"):
            part.cells = _rows(part, list(_cells(part, values[name], formulas[name])), stale)
        if not part.cells:
            raise part.error("the sheet is empty", kind=NoMatrixError)
        return part

    return {each.title: partial(sheet, each.title) for each in values.worksheets}


class _Cell(NamedTuple):
    value: object  # None for a formula that has no stored one
    formula: str | None


def _cells(source: Source, values: Any, formulas: Any) -> Iterator[list[_Cell]]:
    values.reset_dimensions()  # writers misstate them
    formulas.reset_dimensions()
    count = 0
    for line, (stored, written) in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
        source.check_entries(count := count + len(stored), line)
        if line > SHEET_ROWS:
            raise ValueError("a row lies past the end of the sheet")
        yield list(map(_cell, stored, written))


def _cell(stored: Any, written: Any) -> _Cell:
    if written.data_type != "f":
        return _Cell("" if stored.value is None else stored.value, None)
    is_empty_text = stored.value is None and stored.data_type != "n"
    return _Cell("" if is_empty_text else stored.value, str(written.value))


def _rows(source: Source, cells: list[list[_Cell]], stale: bool) -> list[Row]:
    """The rows as text. A formula that was never calculated must not pass for zero."""
    results = {cell.value for row in cells for cell in row if cell.formula}
    unknown = {None, 0} if stale and results <= {None, 0} else {None}
    if stale and 0 in results - unknown:
        source.notice("formulas count as their stored values, though it asks to be recalculated")
    rows = []
    for line, row in enumerate(cells, 1):
        fields = []
        for value, formula in row:
            uncalculated = formula is not None and value in unknown
            if uncalculated and not str(formula).upper().startswith("=SUM("):  # totals are dropped
                cause = "a formula has no stored value; recalculate the workbook and save it again"
                raise source.error(cause, line)
            fields.append(plain_text(str(formula if uncalculated else value)).strip())
        if any(fields):
            rows.append(Row(line, fields))
    return rows
