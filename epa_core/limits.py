"""Limits on input, checked before any work starts."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from numbers import Integral, Real
from pathlib import Path

import psutil

MAX_VERTICES = 10_000  # each n-by-n matrix then takes 800 MB

# Linux's control groups: the list of those that we are in, and the tree of their settings.
_OWN_GROUPS = Path("/proc/self/cgroup")
_ALL_GROUPS = Path("/sys/fs/cgroup")
# A line of that list is "number:controllers:group". Version 2 names no controllers.
_MEMORY_GROUP = re.compile(r"^\d+:(?:|.*\bmemory\b[^:]*):(.*)", re.MULTILINE)


class TooLargeError(MemoryError, ValueError):
    """The graph is past the limit on vertices, or its SDP would not fit in memory."""


def check_vertices(n: int) -> None:
    if n > MAX_VERTICES:
        count = f"{n:,}" if n < 10**15 else "over 10^15"
        raise TooLargeError(
            f"the graph is too large: it has {count} vertices and the limit is {MAX_VERTICES:,}, "
            "because the SDP holds dense n-by-n matrices in memory"
        )


def check_memory(needed: float, purpose: str) -> None:
    if needed > (present := memory_size()):
        raise TooLargeError(
            f"the graph is too large: {purpose} needs about {needed / 1e9:,.1f} GB of memory, "
            f"and this machine has {present / 1e9:,.1f} GB"
        )


@cache
def memory_size() -> int:
    """Bytes of physical memory, or the least limit on our control group and those above it."""
    sizes = [psutil.virtual_memory().total]
    for file in _files_of_memory_limits():
        with suppress(OSError, ValueError):  # it may be missing, or say "max"
            sizes.append(int(file.read_text()))
    return int(min(sizes))


def _files_of_memory_limits() -> Iterator[Path]:
    names = ["/"]
    with suppress(OSError):
        names += _MEMORY_GROUP.findall(_OWN_GROUPS.read_text())
    for name in names:
        group = Path(name.lstrip("/"))
        for level in (group, *group.parents):
            yield _ALL_GROUPS / level / "memory.max"  # version 2 of the interface
            yield _ALL_GROUPS / "memory" / level / "memory.limit_in_bytes"  # version 1


def check_whole(name: str, value: object, least: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}")


def check_tolerance(tol: object) -> None:
    if not isinstance(tol, Real) or not 0 < float(tol) < 1:
        raise ValueError(f"tol must be a number between 0 and 1, not {tol!r}")


def check_time_limit(seconds: object) -> None:
    if seconds is not None and not (isinstance(seconds, Real) and float(seconds) >= 0):
        raise ValueError(f"time_limit must be None or seconds, at least 0, not {seconds!r}")
