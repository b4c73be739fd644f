"""Where released names live now. Old imports lead here; the project's own code never does."""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from types import CodeType, ModuleType
from typing import Any

# Packages that moved. Each module of theirs went along, unless `_MODULES` lists it.
_PACKAGES = {
    "epa_core.checks": "epa_lab.checks",
    "epa_core.explorer": "epa_lab.explorer",
    "epa_core.formats": "epa_tools.formats",
    "epa_core.minimize": "epa_tools.minimize",
    "epa_core.report": "epa_lab.report",
    "epa_core.study": "epa_lab.study",
    "epa_core.website": "epa_lab.website",
}
# Modules that moved. One that was split leads to the part that took its job.
_MODULES = {
    "epa_core.cli": "epa_tools.cli",
    "epa_core.files": "epa_tools.files",
    "epa_core.minimize.annealing": "epa_tools.orderings.annealing",
    "epa_core.minimize.bounds": "epa_tools.bounds.counting",
    "epa_core.minimize.branching": "epa_tools.bounds.branching",
    "epa_core.minimize.search": "epa_tools.orderings.search",
    "epa_core.minimize.spectral": "epa_tools.orderings.spectral",
    "epa_core.minimize.traversal": "epa_tools.orderings.traversal",
    "epa_core.minimize.windows": "epa_tools.bounds.windows",
    "epa_core.report.timing": "epa_lab.study.timing",
    "epa_core.row_kernel": "epa_core.oracle",
    "epa_core.sdp.admm": "epa_core.sdp.first_order.admm",
    "epa_core.sdp.anderson": "epa_core.sdp.first_order.anderson",
    "epa_core.sdp.bundle": "epa_core.sdp.cutting.bundle",
    "epa_core.sdp.conic": "epa_core.sdp.cutting.conic",
    "epa_core.sdp.constraints": "epa_core.sdp.cutting.constraints",
    "epa_core.sdp.cuts": "epa_core.sdp.cutting.cuts",
    "epa_core.sdp.cutting_plane": "epa_core.sdp.cutting.cutting_plane",
    "epa_core.sdp.elliptope": "epa_core.sdp.cutting.elliptope",
    "epa_core.sdp.interior": "epa_core.sdp.cutting.interior",
    "epa_core.sdp.line": "epa_tools.bounds.line",
    "epa_core.sdp.low_rank": "epa_core.sdp.first_order.low_rank",
    "epa_core.sdp.multipliers": "epa_core.sdp.first_order.admm",
    "epa_core.sdp.newton": "epa_core.sdp.cutting.newton",
    "epa_core.sdp.stars": "epa_tools.bounds.stars",
    "epa_core.sdp.subsets": "epa_tools.bounds.subsets",
    "epa_core.study.witness": "epa_tools.minimize.witness",
    "epa_core.verify_bounds": "epa_tools.verifier.claims",
    "epa_lab.drawing": "epa_lab.show.drawing",
    "epa_lab.report.banded": "epa_lab.examples.banded",
    "epa_lab.report.cluster": "epa_lab.stage.cluster",
    "epa_lab.report.errata": "epa_lab.paper.errata",
    "epa_lab.report.outputs": "epa_lab.stage.outputs",
    "epa_lab.report.parallel": "epa_lab.stage.parallel",
    "epa_lab.report.parameters": "epa_lab.stage.parameters",
    "epa_lab.report.records": "epa_lab.paper.records",
    "epa_lab.report.runner": "epa_lab.stage.runner",
    "epa_lab.report.samples": "epa_lab.examples.samples",
    "epa_lab.report.solutions": "epa_lab.paper.solutions",
    "epa_lab.report.tables": "epa_lab.show.tables",
    "epa_tools.bounds.levels": "epa_tools.bounds.subsets",
    "epa_tools.formats.arrays": "epa_tools.formats.declared.arrays",
    "epa_tools.formats.dense": "epa_tools.formats.tables.dense",
    "epa_tools.formats.doubts": "epa_tools.formats.tables.ends",
    "epa_tools.formats.edges": "epa_tools.formats.tables.edges",
    "epa_tools.formats.fortran": "epa_tools.formats.declared.fortran",
    "epa_tools.formats.harwell_boeing": "epa_tools.formats.declared.harwell_boeing",
    "epa_tools.formats.lists": "epa_tools.formats.tables.neighbours",
    "epa_tools.formats.matrix_market": "epa_tools.formats.declared.matrix_market",
    "epa_tools.formats.numbered": "epa_tools.formats.declared.numbered",
    "epa_tools.formats.pajek": "epa_tools.formats.declared.pajek",
    "epa_tools.formats.rows": "epa_tools.formats.tables.split",
    "epa_tools.formats.structured": "epa_tools.formats.declared.structured",
    "epa_tools.formats.tabular": "epa_tools.formats.tables.choose",
    "epa_tools.formats.triplets": "epa_tools.formats.tables.triplets",
    "epa_tools.layouts.run": "epa_tools.run",
    "epa_tools.minimize.record": "epa_tools.run",
}
# Names that have left a module that is still there, with the module that has them now.
NAMES = {
    "epa_core": {
        "GraphFileError": "epa_tools",
        "MinimizeResult": "epa_tools",
        "minimize_bandwidth": "epa_tools",
        "read_graph": "epa_tools",
    },
    "epa_core.oracle": {
        "crowded_sets": "epa_tools.bounds.pool",
        "line_increments": "epa_tools.bounds.line",
    },
    "epa_core.sdp.cutting.cuts": {"overlong_edges": "epa_core.sdp.cutting.edges"},
    "epa_core.sdp.solve": {"LINE": "epa_tools.bounds.line"},  # what `sharpened=True` asks for
    "epa_core.verify": {"named_graph": "epa_lab.report.studies"},
    "epa_lab.study.cutwidth": {"PUBLISHED_MEANS": "epa_lab.study.cutwidth_findings"},
    "epa_lab.study.large": {"load_kernels": "epa_lab.study.scaling"},
    "epa_tools.bounds.subsets": {
        "crowded_sets": "epa_tools.bounds.pool",
        "excess_over_level": "epa_tools.bounds.pool",
    },
    "epa_tools.formats.source": {"plain_text": "epa_tools.formats.decoding"},
    "epa_tools.formats.tables.triplets": {"read_petsc": "epa_tools.formats.declared.petsc"},
    "epa_tools.layouts.cuts": {"anneal": "epa_tools.layouts.annealing"},
    "epa_tools.layouts.minimize": {"MAX_NEW_VERTICES": "epa_tools.layouts.topological"},
    "epa_tools.layouts.search": {"bound_by_degrees": "epa_tools.layouts.bounds"},
    "epa_tools.minimize.witness": {
        "save_certificate": "epa_tools.certificates",
        "verify_certificate": "epa_tools.certificates",
    },
    "epa_tools.verifier.claims": {"ARGUMENTS": "epa_tools.verifier.bandwidth"},
}


def moved_name(module: str, name: str) -> Any:
    """What `module` once had under this name, imported from where it is now."""
    if name not in NAMES[module]:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    return getattr(import_module(NAMES[module][name]), name)


def _next_path(name: str) -> str | None:
    """Where the module went from this path, or None if it did not move."""
    package, _, last = name.rpartition(".")
    if name in _MODULES:
        return _MODULES[name]
    if package in _PACKAGES:
        return f"{_PACKAGES[package]}.{last}"
    return None


def _home(name: str) -> str:
    """Today's path of a module, which may have moved more than once."""
    while later := _next_path(name):
        name = later
    return name


class _WithMovedNames(SourceFileLoader):
    """Loads a module as usual, and lets it answer for the names that have left it."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        vars(module).setdefault("__getattr__", partial(moved_name, self.name))


class _Importer:
    """Makes an old path import the very module that replaced it, and an old name its object."""

    def find_spec(self, name: str, path: Sequence[str] | None, *_: object) -> ModuleSpec | None:
        if name in NAMES and (spec := PathFinder.find_spec(name, path)):
            if isinstance(spec.loader, SourceFileLoader):
                spec.loader = _WithMovedNames(name, spec.loader.path)
            return spec
        if name in _PACKAGES:
            return ModuleSpec(name, None, is_package=True)  # empty, so its modules come here too
        if _next_path(name) and find_spec(_home(name)):
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        """The default module will do, since `exec_module` replaces it."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_home(module.__name__))

    def get_code(self, name: str) -> CodeType:
        """What `python -m` runs."""
        script = f"import runpy; runpy.run_module({_home(name)!r}, {{}}, '__main__', True)"
        return compile(script, name, "exec")


sys.meta_path.insert(0, _Importer())
