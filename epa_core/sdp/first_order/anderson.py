"""Anderson's extrapolation of a fixed-point iteration x -> x + move(x)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from epa_core.arrays import Floats

MEMORY = 8  # iterations remembered; each takes two copies of x
_SETBACK = 4  # a move whose square has grown by this factor shows that the extrapolation misled
# Successive moves become nearly parallel, so their least squares need a ridge: these shares of the
# squared changes and of the squared move, and a constant for when both are zero.
_RIDGE_OF_CHANGES = 1e-8
_RIDGE_OF_MOVE = 1e-6
_LEAST_RIDGE = 1e-300


class _Iteration(NamedTuple):
    move: Floats
    image: Floats  # x + move, where the plain iteration would go next


class Anderson:
    """Extrapolates from the last few moves, and takes a step back when that made things worse."""

    def __init__(self, size: int, memory: int = MEMORY, dtype: DTypeLike = float) -> None:
        # Differences between successive iterations. A new one overwrites the oldest.
        self._move_changes = np.empty((memory, size), dtype)
        self._image_changes = np.empty((memory, size), dtype)
        self._products = np.zeros((memory, memory))  # of the changes in the move, in pairs
        self._count = 0
        self._last: _Iteration | None = None

    def next(self, x: Floats, move: Floats) -> Floats:
        """The next x, from this one and its move."""
        last = self._last
        self._last = this = _Iteration(move, x + move)
        if last is None:
            return this.image
        if self._count and move @ move > _SETBACK * (last.move @ last.move):
            self._count = 0
            self._last = None
            return last.image
        used = self._remember(last, this)
        shares = self._shares(move, used).astype(move.dtype)
        return this.image - shares @ self._image_changes[:used]

    def _remember(self, last: _Iteration, this: _Iteration) -> int:
        """Store the change between them. Returns how many changes are stored."""
        memory = len(self._products)
        slot = self._count % memory
        self._count += 1
        used = min(self._count, memory)
        self._move_changes[slot] = this.move - last.move
        self._image_changes[slot] = this.image - last.image
        products = self._move_changes[:used] @ self._move_changes[slot]
        self._products[slot, :used] = self._products[:used, slot] = products
        return used

    def _shares(self, move: Floats, used: int) -> Floats:
        """The combination of the stored changes that cancels most of `move`."""
        products = self._products[:used, :used]
        ridge = _RIDGE_OF_CHANGES * np.trace(products) + _RIDGE_OF_MOVE * float(move @ move)
        ridge += _LEAST_RIDGE
        return np.linalg.solve(products + ridge * np.eye(used), self._move_changes[:used] @ move)
