"""Stored orderings: the file's row numbers, from 1, one a line. A name in `.xz` is compressed."""

import lzma
from pathlib import Path

import numpy as np

from epa_core.arrays import Ints
from epa_lab.stage import outputs


def save(name: str, order: Ints) -> None:
    content = "".join(f"{row + 1}\n" for row in order).encode()
    outputs.save(name, lzma.compress(content) if name.endswith(".xz") else content)


def read(path: Path) -> Ints:
    """The rows, from 0."""
    content = lzma.decompress(path.read_bytes()) if path.suffix == ".xz" else path.read_bytes()
    return np.array([int(word) - 1 for word in content.split()], dtype=np.int64)
