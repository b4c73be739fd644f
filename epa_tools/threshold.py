"""Entries too small or too large to be edges: the same for files and for objects."""

import numpy as np

INFINITIES_LEFT_OUT = "the entries that are inf are left out"  # among the losses of a file


def check_threshold(drop_below: float) -> None:
    if not 0 <= drop_below < np.inf:
        raise ValueError(f"drop_below must be a finite number, 0 or more, not {drop_below}")


def is_small(values: np.ndarray, drop_below: float) -> np.ndarray:
    # The magnitude of the least integer of a type overflows that type.
    return np.abs(values.astype(float) if values.dtype.kind in "biu" else values) < drop_below
