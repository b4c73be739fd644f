"""A row or a column of totals, which a spreadsheet adds to a matrix and which is no vertex."""

import re

import numpy as np

from epa_core.arrays import Floats
from epa_tools.formats.source import Source
from epa_tools.formats.tables.grid import Grid, matching

TOTAL = re.compile(
    r"((grand|row|col|column)\W?)?(totals?|totaa?le?|sums?|summe|somme|suma|gesamt\w*|all|degree|σ)"  # noqa: RUF001
    r"\W*",
    re.IGNORECASE,
)
_ROUNDING = 0.02  # a total may have been summed before its terms were rounded for display


def without_totals(source: Source, grid: Grid) -> tuple[list[int], list[int]]:
    """The rows and the columns that are vertices."""
    rows = list(range(grid.height))
    # With the columns in the order of the rows, the totals' own names meet.
    columns = matching(grid.side or [], grid.top or []) or []
    columns += range(len(columns), grid.width)
    surplus = grid.height - grid.width
    if min(grid.height, grid.width) < 2 or abs(surplus) > 1:
        return rows, columns
    values = grid.values[:, columns]
    top = [grid.top[j] for j in columns if j < len(grid.top)] if grid.top else []
    side = grid.side or []
    if surplus > 0:
        names, crossing = side, top
    elif surplus < 0:
        names, crossing, values = top, side, values.T
    else:
        names, crossing = top or side, []
    k = place_of_totals(names) if any(names) else -1
    name = names[k] if names else ""
    if surplus:
        stands_alone = (name or source.columns) and name not in crossing
        found = bool(stands_alone and (_holds_sums(values, k).all() or TOTAL.fullmatch(name)))
    else:
        found = bool(are_totals(values, k, name))
    if found:
        source.notice(f"{name[:40]!r} was taken as totals, and not as a vertex")
        if surplus >= 0:
            rows.pop(k)
        if surplus <= 0:
            columns.pop(k)
    return rows, columns


def place_of_totals(names: list[str]) -> int:
    """The last name that says so, or else the last one."""
    named = (k for k, name in enumerate(names) if TOTAL.fullmatch(name))
    return max(named, default=len(names) - 1)


def are_totals(values: Floats, k: int, name: str) -> bool | None:
    """Whether row and column k of a square are totals, or None if that is in doubt."""
    below = np.delete(values[k], k)
    beside = np.delete(values[:, k], k)
    sums = _holds_sums(values, k) & _holds_sums(values.T, k)
    summed = np.delete(sums, k).all()
    if TOTAL.fullmatch(name):
        if summed or np.isnan([below, beside]).all():  # the latter are formulas without a value
            return True
        # Totals of something else, such as counts, are filled wherever there are entries.
        rest = np.delete(np.delete(values, k, 0), k, 1)
        filled = below[rest.any(axis=0)].all() or beside[rest.any(axis=1)].all()
        return None if filled or not (below.any() or beside.any()) else False
    # Under another name it takes a grand total, or sums too varied to be chance.
    if summed and sums[k] and values[k, k] and len(values) > 3:
        return True if name else None
    return None if summed and len(set(below) - {0}) > 1 and len(values) > 4 else False


def _holds_sums(values: Floats, k: int) -> np.ndarray:
    """For each column, whether its entry in row k is the sum of the others."""
    others = np.nan_to_num(np.delete(values, k, axis=0), posinf=0, neginf=0)
    with np.errstate(over="ignore", invalid="ignore"):
        return abs(others.sum(axis=0) - values[k]) <= _ROUNDING * abs(others).sum(axis=0)
