"""What a bound on a layout's width is proved by."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np


class Witness(NamedTuple):
    """The name of a check in `epa_tools.verifier`, and the arrays of integers that it takes."""

    argument: str
    arrays: Mapping[str, Any]

    @classmethod
    def of(cls, argument: str, **arrays: Any) -> "Witness":
        return cls(argument, {name: np.asarray(array) for name, array in arrays.items()})
