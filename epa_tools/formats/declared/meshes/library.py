"""The meshes that meshio reads: binary ones, and the less common formats."""

import io
import warnings
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from epa_tools.formats.declared.meshes.mesh import Element, by_number, by_position
from epa_tools.formats.entries import Entries
from epa_tools.formats.source import Source

# meshio's name for each suffix. Formats that refer to other files are left out.
KINDS = {
    "vtu": "vtu", "stl": "stl", "su2": "su2", "mesh": "medit", "meshb": "medit", "vol": "netgen",
    "bdf": "nastran", "nas": "nastran", "fem": "nastran",
}  # fmt: skip
_FROM_ONE = ("gmsh", "medit", "netgen", "stl")


def read_other_mesh(source: Source) -> Entries:
    if (kind := KINDS.get(source.suffix[1:])) is None:
        raise source.error(f"meshio needs one of the suffixes .{', .'.join(KINDS)}")
    return read_with_meshio(source, kind)


def read_with_meshio(source: Source, kind: str) -> Entries:
    try:
        import meshio
    except ImportError:
        raise source.error(
            "reading this mesh needs the extra 'mesh': run pip install '.[mesh]' in the project's "
            "folder, or pip install meshio"
        ) from None
    # It wants a path, prints its complaints, and ends the program if it cannot read the file.
    complaints = io.StringIO()
    with TemporaryDirectory() as folder, source.parsing(f"{kind} data"):
        path = Path(folder, "mesh" + source.suffix)
        path.write_bytes(source.data)
        try:
            with (
                redirect_stdout(complaints),
                redirect_stderr(complaints),
                warnings.catch_warnings(action="ignore"),
            ):
                mesh = meshio.read(path, kind)
        except SystemExit:
            raise ValueError("meshio cannot read it") from None
        elements = [_nodes(cell) for block in mesh.cells for cell in block.data]
    if said := " ".join(complaints.getvalue().split()):
        source.notice(f"meshio says: {said[:200]}")
    base = int(kind in _FROM_ONE)
    if (numbers := getattr(mesh, "points_id", None)) is not None:  # Nastran's own
        numbered = [numbers[element].tolist() for element in elements]
        entries = by_number(source, sorted(numbers.tolist()), numbered)
    else:
        shifted = [[node + base for node in element] for element in elements]
        entries = by_position(source, len(mesh.points), shifted, base)
    return entries._replace(how=f"a mesh in the format {kind}")


def _nodes(cell: np.ndarray | list[np.ndarray]) -> Element:
    """A polyhedron is a list of faces."""
    return (np.unique(np.concatenate(cell)) if isinstance(cell, list) else cell).tolist()
