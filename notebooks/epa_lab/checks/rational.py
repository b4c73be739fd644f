"""The paper's explicit matrices and its constraints, in exact rational arithmetic."""

from fractions import Fraction
from itertools import accumulate, combinations

Matrix = list[list[Fraction]]


def alpha(k: int) -> Fraction:
    """Equation (7), as printed."""
    return Fraction(1, 6) * (Fraction(k, 2) + 1) * (k + 1)


def simplex(n: int, b: Fraction) -> Matrix:
    """The Y whose squared distances all equal b: Lemma 2 has b = 2n², and Lemma 4 alpha(n - 1)."""
    return [[n**2 - (b / 2 if i != j else Fraction(0)) for j in range(n)] for i in range(n)]


def violations(y: Matrix, b: Fraction) -> list[str]:
    """The constraints of the SDP for K_n that (b, Y) violates. Any other graph has fewer."""
    n = len(y)
    rows = [sorted(row[:i] + row[i + 1 :], reverse=True) for i, row in enumerate(y)]
    holds = {
        "semidefinite": _is_semidefinite(y),
        "(3)": all(entry >= 0 for row in y for entry in row),
        "(4)": all(y[i][i] == n**2 for i in range(n)),
        "(5)": all(2 * entry + b >= 2 * n**2 for row in rows for entry in row),
        "(6)": all(
            2 * total / k <= 2 * n**2 - alpha(k)
            for row in rows
            for k, total in enumerate(accumulate(row), 1)
        ),
    }
    return [name for name, ok in holds.items() if not ok]


def lemma1_margins(n: int) -> list[Fraction]:
    """The left side of Lemma 1 less the right, for every i and every S."""
    return [
        Fraction(sum((i - j) ** 2 for j in subset), k) - alpha(k)
        for i in range(n)
        for k in range(1, n)
        for subset in combinations([j for j in range(n) if j != i], k)
    ]


def _is_semidefinite(y: Matrix) -> bool:
    """Gaussian elimination: no pivot may be negative, and a zero pivot needs a zero row."""
    if any(y[i][j] != y[j][i] for i, j in combinations(range(len(y)), 2)):
        return False
    triangle = [row[i:] for i, row in enumerate(y)]  # each step keeps the rest symmetric
    while triangle:
        (pivot, *top), *triangle = triangle
        if pivot < 0 or (pivot == 0 and any(top)):
            return False
        for i, row in enumerate(triangle):
            ratio = top[i] / pivot if pivot else 0
            triangle[i] = [entry - ratio * above for entry, above in zip(row, top[i:], strict=True)]
    return True
