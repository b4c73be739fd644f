"""Numba kernels, whose stored machine code is never stale and never required.

Numba's own `cache=True` misses an edit to a kernel in another file, fails on a damaged index or a
full disk, and runs whatever a damaged data file holds.
"""

import hashlib
import pickle
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from numba import njit
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.serialize import dumps

Function = TypeVar("Function", bound=Callable[..., Any])

_OWN_IMPORT = re.compile(r"^from (epa_\S+) import (\([^)]*|.*)", re.MULTILINE)


def kernel(**options: Any) -> Callable[[Function], Function]:
    """`numba.njit`, without the GIL, and cached if some folder can be written to."""

    def compiled(function: Function) -> Function:
        dispatcher = njit(nogil=True, **options)(function)
        # There may be no folder, no source file, or a Numba with other internals.
        with suppress(RuntimeError, OSError, AttributeError, TypeError):
            dispatcher._cache = _OptionalCache(function)
        return dispatcher

    return compiled


class _OptionalCache(FunctionCache):
    """Any failure is a miss. Unpickling a damaged file can raise an error of any kind."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._cache_file._source_stamp, _digest(function.__module__)
        self._cache_file = _SealedFiles(self._cache_path, self._impl.filename_base, stamp)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:
            with suppress(OSError):
                self.flush()  # so that the new code can be stored
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)


class _SealedFiles(IndexDataCacheFile):
    """Machine code is stored with a checksum of itself, its signature and its source.

    The index is written first. So after a failed write it can name a file with older code.
    """

    def save(self, key: Any, data: Any) -> None:
        content = dumps(data)
        super().save(key, (content, self._seal(key, content)))

    def load(self, key: Any) -> Any:
        stored = super().load(key)
        if stored is None:
            return None
        content, seal = stored
        return pickle.loads(content) if seal == self._seal(key, content) else None

    def _seal(self, key: Any, content: bytes) -> bytes:
        purpose = repr((self._version, self._source_stamp, key))
        return hashlib.sha256(purpose.encode() + content).digest()


def _digest(module: str) -> str:
    """Of this file, the module's source, and that of the project's modules which they import."""
    digest = hashlib.sha256()
    modules = [__name__, module]
    for name in modules:  # which grows as imports are found
        source = Path(str(sys.modules[name].__file__)).read_text("utf-8")
        digest.update(source.encode())
        for package, names in _OWN_IMPORT.findall(source):
            found = [package, *(f"{package}.{part}" for part in re.findall(r"\w+", names))]
            modules += [new for new in found if new in sys.modules and new not in modules]
    return digest.hexdigest()
