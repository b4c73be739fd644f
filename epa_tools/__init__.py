"""Beyond the paper: narrow orderings and proven bounds for your own matrices.

The names in `__init__.pyi` are the public interface. Each is imported on first use, so that
`epa --help` does not wait for NumPy.
"""

import lazy_loader

import epa_core.moved  # noqa: F401 (released paths lead to the modules of today)

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
