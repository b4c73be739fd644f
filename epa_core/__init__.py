"""Povh's Embed and Project Algorithm for graph bandwidth, with certified bounds.

The names in `__init__.pyi` are the public interface. Each is imported on first use, so that a
command can print its help without waiting for NumPy.
"""

import lazy_loader

from epa_core.moved import NAMES, moved_name

_own, _, _own_names = lazy_loader.attach_stub(__name__, __file__)
__all__ = sorted([*_own_names, *NAMES[__name__]])
__dir__ = __all__.copy


def __getattr__(name: str) -> object:
    return _own(name) if name in _own_names else moved_name(__name__, name)
