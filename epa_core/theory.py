"""Closed forms from section 4 of the paper, and the angle of the shortest feasible arc."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.optimize import brentq

from epa_core.arrays import Floats
from epa_core.oracle import required_sums

# Taken off a real bound before it is rounded up, so that rounding error cannot add one.
_ROUNDING_MARGIN = 1e-9


def complete_graph_value(n: int) -> float:
    """Lemma 4: OPT_SDP of K_n, for n >= 2."""
    return n * (n + 1) / 12


def arc_value(n: int, angle: float) -> float:
    """2n²(1 - cos angle): the squared length of a step of that angle on the sphere."""
    return (2 * n * math.sin(angle / 2)) ** 2


def arc_distances(n: int, angle: float) -> Floats:
    """The squared distances between the n points of an arc, equation (12)."""
    steps = np.subtract.outer(np.arange(n), np.arange(n))
    return (2 * n * np.sin(steps * angle / 2)) ** 2


def lemma6_angle(n: int) -> float:
    """The angle pi/(3n), whose arc Lemma 6 shows to be feasible."""
    return math.pi / (3 * n)


def conjecture_terms(n: int) -> tuple[int, int, int]:
    """k of equation (9) or (10), then the numerator and denominator of its fraction."""
    if n < 3:
        raise ValueError(f"Conjecture 1 needs n >= 3, not {n}")
    if n % 2:
        return (n - 1) // 2, 23 * n**2 + 1, 24 * n
    return n // 2 - 1, 23 * n**3 - 21 * n**2 - 2 * n, 24 * n**2


def conjectured_angle(n: int) -> float:
    """Conjecture 1: the smallest positive root of equation (9) or (10), for n >= 3."""
    k, numerator, denominator = conjecture_terms(n)

    def difference(beta: float) -> float:
        return math.sin((k + 0.5) * beta) / math.sin(beta / 2) - numerator / denominator

    return _root(n, difference)


@cache
def arc_angle(n: int) -> float:
    """The smallest angle between consecutive points of an arc that satisfies (6), for n >= 2.

    This is the beta of Lemma 7, found from its definition. Only the middle point matters: its
    neighbours lie 1, 1, 2, 2, ... steps away, and no point has nearer ones.
    """
    if n < 2:
        raise ValueError(f"an arc needs n >= 2 points, not {n}")
    steps = np.arange(2, n + 1) // 2
    required = required_sums(n)

    def slack(beta: float) -> float:
        sums = np.cumsum((2 * n * np.sin(steps * beta / 2)) ** 2)
        return float((sums / required).min() - 1)

    return _root(n, slack)


def lemma7_bounds(n: int, sdp_lower: float) -> tuple[int, int]:
    """Both lower bounds of inequality (11) on the bandwidth, from a lower bound on OPT_SDP.

    Returns the ceilings of 3 sqrt(b)/pi and of sqrt(b)/(n beta). The second is never smaller.
    """
    if sdp_lower <= 0:
        return 0, 0
    length = math.sqrt(sdp_lower)
    simple = round_up(length / (n * lemma6_angle(n)))
    strong = round_up(length / (n * arc_angle(n)))
    return simple, strong


def round_up(bound: float) -> int:
    """The whole number that a computed real lower bound proves."""
    return math.ceil(bound * (1 - _ROUNDING_MARGIN))


def _root(n: int, function: Callable[[float], float]) -> float:
    """The angle at which `function` is zero, to the last digits. Both of ours are near 1/n."""
    return float(brentq(function, 0.1 / n, lemma6_angle(n), xtol=1e-300, rtol=1e-15))
