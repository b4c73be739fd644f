"""A tournament between starts, which spends most of the work on the most promising."""

import math
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

Entrant = TypeVar("Entrant")  # an order, or a search that can be taken further


def tournament(
    field: Iterable[Entrant],
    improve: Callable[[Entrant, int], Entrant],
    rank: Callable[[Entrant], Any],
    work: int,
    report: Callable[[float], object],
    after_first_heat: Callable[[list[Entrant]], list[Entrant]] = list,
) -> Entrant:
    """In each heat all are improved, and the better half goes on. Returns the last one left.

    Parameters
    ----------
    improve
        `improve(entrant, work)` is the entrant after so much more work.
    rank
        The lowest is the best. Of equals the earlier goes on.
    work
        For the whole tournament. Each heat gets as much, and so does each entrant of a heat.
    report
        It is told the share that is done, before each call of `improve`.
    after_first_heat
        It may replace entrants.
    """
    entrants = list(field)
    heats = count_heats(len(entrants))
    for heat in range(heats):
        for k, entrant in enumerate(entrants):
            report((heat + k / len(entrants)) / heats)
            entrants[k] = improve(entrant, work // (heats * len(entrants)))
        if heat == 0:
            entrants = after_first_heat(entrants)
        entrants = better_half(entrants, rank)
    return entrants[0]


def count_heats(entrants: int) -> int:
    """The last heat has one entrant."""
    return 1 + math.ceil(math.log2(entrants))


def better_half(field: list[Entrant], rank: Callable[[Entrant], Any]) -> list[Entrant]:
    """Rounded up, and the best first."""
    return sorted(field, key=rank)[: (len(field) + 1) // 2]
