"""The magnitudes of a matrix as a picture, before and after it is ordered."""

import io
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from epa_core.arrays import Ints
from epa_core.labelling import invert
from epa_tools.weighted.weights import WeightedGraph

_PIXELS = 400  # on a side; a larger matrix shows the heaviest weight in each
_DECADES = 4  # of the colour scale. A lighter weight is as pale as its end.


def picture_file(graph: WeightedGraph, indices: Ints, title: str, kind: str) -> bytes:
    """The content of a "png", "svg" or "pdf" file."""
    figure = Figure(figsize=(10, 4.8), layout="constrained")
    figure.suptitle(title, parse_math=False)
    draw_orders(figure, graph, {"Before": np.arange(graph.n), "After": indices})
    file = io.BytesIO()
    figure.savefig(file, format=kind, dpi=130)
    return file.getvalue()


def draw_orders(figure: Any, graph: WeightedGraph, orders: dict[str, Ints]) -> None:
    """One panel for each named order, on one logarithmic scale of colours."""
    axes = figure.subplots(1, len(orders), sharey=True)
    for ax, (name, order) in zip(axes, orders.items(), strict=True):
        image = _draw(ax, graph, order)
        ax.set(title=f"{name}: width {graph.width(order):.4g}", xlabel="Column")
        ax.grid(False)
    axes[0].set(ylabel="Row")
    figure.colorbar(image, ax=axes, label="Magnitude over the largest", shrink=0.8)


def _draw(ax: Axes, graph: WeightedGraph, order: Ints) -> Any:
    n = graph.n
    cells = min(n, _PIXELS)
    heaviest = np.zeros((cells, cells))
    if graph.m:
        rows, columns = (invert(order)[graph.edges] * cells // n).T
        np.maximum.at(heaviest, (rows, columns), graph.shares)
    return ax.imshow(
        np.ma.masked_equal(np.maximum(heaviest, heaviest.T), 0),
        cmap="Blues",
        norm=LogNorm(10.0**-_DECADES, 1),
        extent=(0, n, n, 0),
        interpolation="nearest",
    )
