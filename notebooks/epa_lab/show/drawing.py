"""Pictures of a graph, its embedding, a line and a band, for the tour and the explorer."""

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.patches import Arc

from epa_core.arrays import Floats, Ints
from epa_core.graph import Graph
from epa_lab.show.plots import NEUTRAL, OURS, WARNING

DRAWN_EDGES = 5000  # more would take long, and show nothing more
_CELLS = 120  # a matrix is drawn coarser than the pixels, or entries would vanish
# An axis shorter than this share of the longest is the solver's noise, not a dimension.
_FLAT = 0.02


def natural_layout(graph: Graph) -> Floats:
    """Shape (n, 2): places at which a person would draw the vertices, with the long side level."""
    places = nx.kamada_kawai_layout(nx.from_scipy_sparse_array(graph.adjacency))
    return principal_view(np.array([places[v] for v in range(graph.n)]))


def ring_layout(graph: Graph) -> Floats:
    """Shape (n, 2): the vertices around a circle, in their given order."""
    angles = 2 * np.pi * np.arange(graph.n) / graph.n
    return np.column_stack([np.sin(angles), np.cos(angles)])


def principal_view(points: Floats) -> Floats:
    """Shape (n, 2): the rows of `points`, seen along the two axes on which they spread most."""
    axes, lengths, _ = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    view = axes[:, :2] * lengths[:2]
    return view * np.where(view[0] < 0, -1, 1)  # an axis has no sign of its own


def view_along(points: Floats, line: Floats) -> Floats:
    """Shape (n, 2): the rows of `points`, turned so that `line` runs from left to right.

    The first coordinate grows with the projection on the line, so the picture shows the true
    order. The second is the axis on which the points spread most at right angles to it.
    """
    centred = points - points.mean(axis=0)
    _, lengths, axes = np.linalg.svd(centred, full_matrices=False)
    spanned = axes[lengths >= _FLAT * lengths[0]]
    direction = spanned.T @ (spanned @ line)
    length = np.linalg.norm(direction)
    across = centred - np.outer(centred @ direction, direction) / length**2
    return np.column_stack([centred @ line / length, principal_view(across)[:, 0]])


def draw_graph(
    ax: Axes,
    graph: Graph,
    places: Floats,
    position: Ints | None = None,
    *,
    numbered: bool = False,
    weights: Floats | None = None,
) -> PathCollection:
    """Vertices at `places`, coloured by `position` in an order; edges as thick as `weights`."""
    drawn = slice(None, None, -(-graph.m // DRAWN_EDGES))
    thickness = 0.8 if weights is None else 0.3 + 5 * weights[drawn] / weights.max()
    segments = list(places[graph.edges[drawn]])
    ax.add_collection(LineCollection(segments, colors=[NEUTRAL], linewidths=thickness))
    size = 190 if numbered else float(np.clip(2000 / graph.n, 5, 45))
    dots = ax.scatter(places[:, 0], places[:, 1], s=size, zorder=3, color=OURS)
    if position is not None:
        dots.set(array=position, cmap="viridis", facecolor=None, edgecolor="face")
    if numbered:
        for vertex, (x, y) in enumerate(places):
            ax.text(x, y, str(vertex), color="white", size=7, ha="center", va="center_baseline")
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.08)
    return dots


def draw_projection(ax: Axes, graph: Graph, view: Floats, position: Ints) -> PathCollection:
    """A `view_along` a line, with that line below it and each vertex dropped onto it."""
    length, extent = np.ptp(view[:, 0]), np.ptp(view, axis=0).max()
    feet = np.column_stack([view[:, 0], np.full(graph.n, view[:, 1].min() - 0.15 * extent)])
    faint = min(0.35, 20 / graph.n)
    drops = list(np.stack([view, feet], axis=1))
    ax.add_collection(LineCollection(drops, colors=[WARNING], linewidths=0.5, alpha=faint))
    ends = [feet[:, 0].min() - 0.06 * length, feet[:, 0].max() + 0.06 * length]
    ax.plot(ends, feet[:2, 1], color=WARNING, linewidth=1.5)
    ax.scatter(feet[:, 0], feet[:, 1], c=position, cmap="viridis", s=14, zorder=3)
    return draw_graph(ax, graph, view, position)


def draw_arcs(ax: Axes, graph: Graph, position: Ints) -> None:
    """The vertices in a row, each edge as an arc, and the longest edges marked."""
    longest = graph.bandwidth(position)
    for left, right in np.sort(position[graph.edges]):
        span = right - left
        colour, thickness = (WARNING, 2) if span == longest else (NEUTRAL, 0.8)
        arc = Arc(((left + right) / 2, 0), span, span, theta2=180, color=colour, lw=thickness)
        ax.add_patch(arc)
    ax.scatter(position, np.zeros(graph.n), s=25, color=OURS, zorder=3)
    ax.set(xlim=(-1, graph.n), ylim=(-1, graph.n / 2), aspect="equal")


def draw_matrix(ax: Axes, graph: Graph, position: Ints) -> None:
    """The entries off the diagonal with vertex v in row `position[v]`, inside their band."""
    n, cells = graph.n, min(graph.n, _CELLS)
    i, j = (position[graph.edges] * cells // n).T
    offsets = np.abs(np.subtract.outer(np.arange(cells), np.arange(cells)))
    image = np.ones((cells, cells, 3))
    image[offsets <= np.abs(i - j).max()] = 0.85 + 0.15 * np.array(WARNING)
    image[i, j] = image[j, i] = OURS
    ax.imshow(image, extent=(0, n, n, 0), interpolation="nearest")
    ax.grid(False)


def bare(ax: Axes, title: str) -> None:
    """Give a drawing its title, and take away the scales, which mean nothing in it."""
    ax.set(title=title, xticks=[], yticks=[])
    ax.spines[:].set_visible(bool(ax.images))
