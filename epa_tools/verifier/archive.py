"""Read a certificate: a zip archive of a claim in JSON and of arrays of integers."""

import json
import math
import os
import zipfile
from io import BytesIO
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from epa_tools.verifier import require

VERSION = 3
MOST_NUMBERS = 2**28  # in all arrays together, which then take 2 GB
_MOST_CLAIM_BYTES = 2**16
_MOST_MEMBERS = 64
# Bzip2 is left out: one read of it can unpack to gigabytes, whatever size the archive declares.
_COMPRESSIONS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_LZMA)
_PIECE = 4096  # bytes to a read, of which LZMA can make about 30 MB at most
_DAMAGED = "the file is damaged, or is not a certificate"


class _TooLargeError(ValueError):
    """The archive is past a limit, though it may be well formed."""


def read(path: str | os.PathLike[str] | BinaryIO) -> tuple[dict[str, Any], dict[str, Any]]:
    """The claim, with the members of the newest version, and the arrays. Neither is proved yet."""
    content = Path(path).read_bytes() if isinstance(path, str | os.PathLike) else path.read()
    try:
        with zipfile.ZipFile(BytesIO(content)) as archive:
            members = _members(archive)
        claim = json.loads(members.pop("claim").item(), object_pairs_hook=_without_repeats)
        require(isinstance(claim, dict), _DAMAGED)
        arrays = {name: array.astype(np.int64, casting="safe") for name, array in members.items()}
    except _TooLargeError as error:
        raise ValueError(str(error)) from None
    except Exception as error:  # NumPy, zipfile, zlib and lzma share no narrower class
        raise ValueError(_DAMAGED) from error
    return _upgraded(claim, arrays), arrays


def _members(archive: zipfile.ZipFile) -> dict[str, Any]:
    """The arrays by name. No more is unpacked than the limits allow."""
    entries = archive.infolist()
    require(len(entries) <= _MOST_MEMBERS, _DAMAGED)
    members = []
    numbers = 0
    for entry in entries:
        require(entry.compress_type in _COMPRESSIONS, _DAMAGED)
        name = entry.filename.removesuffix(".npy")
        with archive.open(entry) as file:
            shape, fortran_order, dtype = _header(_InPieces(file))
            size = math.prod(shape)
            if name == "claim":
                require(size * dtype.itemsize <= _MOST_CLAIM_BYTES and dtype.kind == "U", _DAMAGED)
            else:
                require(dtype.kind in "biu", _DAMAGED)
                numbers += size
            if numbers > MOST_NUMBERS:
                raise _TooLargeError(f"the certificate holds more than {MOST_NUMBERS:,} numbers")
            flat = np.frombuffer(_InPieces(file).read(size * dtype.itemsize), dtype)
            require(not file.read(1), _DAMAGED)  # at the end, zipfile tests the checksum
        members.append((name, flat.reshape(shape, order="F" if fortran_order else "C")))
    return _without_repeats(members)


class _InPieces:
    """A packed file that is unpacked a little at a time, whatever is asked for."""

    def __init__(self, file: Any) -> None:
        self._file = file

    def read(self, size: int) -> bytes:
        return b"".join(self._file.read(min(_PIECE, left)) for left in range(size, 0, -_PIECE))


def _header(file: Any) -> tuple[tuple[int, ...], bool, Any]:
    """The shape, order and type of an `.npy` file. NumPy writes version 1 for all plain arrays."""
    require(np.lib.format.read_magic(file) == (1, 0), _DAMAGED)
    shape, fortran_order, dtype = np.lib.format.read_array_header_1_0(file)
    require(all(0 <= length <= 8 * MOST_NUMBERS for length in shape), _DAMAGED)
    return shape, fortran_order, dtype


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Of two members with one name, another reader might show the one that was not checked."""
    members = dict(pairs)
    require(len(members) == len(pairs), _DAMAGED)
    return members


def _upgraded(claim: dict[str, Any], arrays: dict[str, Any]) -> dict[str, Any]:
    """Versions 1 and 2 are about the bandwidth, and version 1 does not name its argument."""
    version = claim.get("version")
    known = type(version) is int and 1 <= version <= VERSION  # JSON's `true` equals 1
    require(known, f"unknown format version {version!r}")
    if version == 1:
        claim = claim | {"argument": "splits" if "splits" in arrays else "weights"}
    if version in (1, 2):
        objective = claim.get("objective", "bandwidth")
        require(objective == "bandwidth", f"version {version} can only bound the bandwidth")
        claim = claim | {"objective": objective}
    complete = {"name", "objective", "n", "m", "bound", "argument"} <= set(claim)
    require(complete and "vertices" in arrays, "the file is not the certificate of a lower bound")
    return claim
