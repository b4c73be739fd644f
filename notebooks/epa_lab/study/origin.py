"""Where a result comes from: the code that is running, its libraries, and the machine."""

import hashlib
import platform
import re
import subprocess
from contextlib import suppress
from functools import cache
from importlib import import_module, metadata
from pathlib import Path

import psutil

CLUSTER = "a Dask cluster"
_PACKAGES = ("epa_core", "epa_tools", "epa_lab")
_LIBRARIES = ("numpy", "scipy", "numba", "networkx", "cvxpy", "sdpa-python", "clarabel", "scs")


def commit() -> tuple[str | None, bool | None]:
    """The commit of the imported code, and whether code or data differ from it. None is unknown."""
    folders = _package_folders()
    clone = folders[0].parent
    watched = [*map(str, folders), "data"]
    try:
        # This fails for a copy that only happens to lie inside some repository.
        _git(clone, "ls-files", "--error-unmatch", *watched)
        changes = _git(clone, "status", "--porcelain", "--untracked-files=all", "--", *watched)
        return _git(clone, "rev-parse", "HEAD"), bool(changes)
    except (OSError, subprocess.CalledProcessError):
        return None, None


def code_digest() -> str:
    """Changes with any source file of the three packages, and with the `versions`."""
    total = hashlib.sha256(repr(versions()).encode())
    for folder in _package_folders():
        for file in sorted(folder.rglob("*.py"), key=Path.as_posix):
            total.update(file.relative_to(folder).as_posix().encode())
            total.update(hashlib.sha256(file.read_bytes()).digest())
    return total.hexdigest()


@cache
def versions() -> dict[str, str]:
    """Of Python, and of the numerical libraries that are installed."""
    found = {"python": platform.python_version()}
    for library in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            found[library] = metadata.version(library)
    return found


def processor(scheduler: str = "") -> str:
    """This machine, unless the work goes to a scheduler."""
    if scheduler:
        return CLUSTER
    name = platform.machine()
    with suppress(OSError):
        if match := re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()):
            name = match[1]
    memory = psutil.virtual_memory().total / 2**30
    return f"{name}, {psutil.cpu_count()} cores, {memory:.0f} GiB"


def _package_folders() -> list[Path]:
    return [Path(str(import_module(name).__file__)).resolve().parent for name in _PACKAGES]


def _git(clone: Path, *arguments: str) -> str:
    done = subprocess.run(["git", *arguments], cwd=clone, check=True, capture_output=True)
    return done.stdout.decode(errors="replace").strip()
