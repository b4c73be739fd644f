"""`python -m epa_lab.stages`: draw the README's diagram of the stages from `dvc.yaml`."""

from html import escape
from pathlib import Path
from statistics import mean

import networkx as nx
from dvc.repo import Repo

from epa_lab.stage.outputs import project_root
from epa_tools.files import write_atomically

DIAGRAM = Path("docs/stages.svg")

# In pixels: a box, the steps from one to the next, and the room for a heading.
_WIDTH, _HEIGHT, _COLUMN, _ROW, _HEADING = 130, 24, 190, 34, 30
_SWEEPS = 3  # of sorting the columns; more uncross no further arrows
_STYLE = (
    "text{font:13px sans-serif;fill:#222;text-anchor:middle}.heading{font-weight:bold}"
    ".stage{fill:#e3f0f8;stroke:#0173b2}.apart{fill:#fff;stroke:#777;stroke-dasharray:4 2}"
    ".arrow{fill:none;stroke:#777}"
)


def read_stages(root: Path) -> tuple[nx.DiGraph, list[str]]:
    """The main pipeline, with an arrow to each stage that reads another, and the other stages."""
    with Repo(str(root)) as repo:
        readers = repo.index.graph.reverse()
    # The rest are second names. A measurement declares no outs.
    made = [stage for stage in readers if stage.outs or stage.relpath != "dvc.yaml"]
    main = {stage: stage.name.partition("@")[0] for stage in made if stage.relpath == "dvc.yaml"}
    flow = nx.DiGraph()
    flow.add_nodes_from(sorted(main.values()))
    flow.add_edges_from(sorted((main[a], main[b]) for a, b in readers.subgraph(main).edges))
    return nx.transitive_reduction(flow), sorted(stage.name for stage in made if stage not in main)


def layered(flow: nx.DiGraph) -> nx.DiGraph:
    """The linked stages, each with its `column`: the one before that of its first reader.

    An arrow gets a waypoint in each column that it crosses, or it would pass behind a box.
    """
    linked = nx.DiGraph(sorted(flow.edges))
    column = {s: k for k, stages in enumerate(nx.topological_generations(linked)) for s in stages}
    for stage in sorted(column, key=column.__getitem__, reverse=True):
        column[stage] = min((column[reader] - 1 for reader in flow[stage]), default=column[stage])
    routes = nx.DiGraph()
    for source, reader in linked.edges:
        crossed = {f"{source} {k}": k for k in range(column[source] + 1, column[reader])}
        nx.add_path(routes, [source, *crossed, reader])
        column |= crossed
    nx.set_node_attributes(routes, column, "column")
    return routes


def columns(routes: nx.DiGraph) -> list[list[str]]:
    """Each column from top to bottom, sorted by the height of what each entry is joined to."""
    column = nx.get_node_attributes(routes, "column")
    grid = [sorted(s for s in routes if column[s] == k) for k in sorted(set(column.values()))]
    for entries in grid * _SWEEPS:
        height = {s: row - len(others) / 2 for others in grid for row, s in enumerate(others)}
        entries.sort(key=lambda s: mean(height[other] for other in nx.all_neighbors(routes, s)))
    return grid


def diagram(root: Path) -> str:
    """The stages of the clone `root`, as SVG."""
    flow, apart = read_stages(root)
    routes = layered(flow)
    grid = [*columns(routes), sorted(set(flow) - set(routes)), apart]
    rows = max(map(len, grid))
    corner = {
        stage: (10 + k * _COLUMN, _HEADING + (2 * number + rows - len(column)) * _ROW // 2)
        for k, column in enumerate(grid)
        for number, stage in enumerate(column)
    }
    width, height = (len(grid) - 1) * _COLUMN + _WIDTH + 20, _HEADING + rows * _ROW
    last = width - 10 - _WIDTH // 2
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}">',
        f"<style>{_STYLE}</style>",
        '<marker id="head" markerWidth="7" markerHeight="6" refX="7" refY="3" orient="auto">'
        '<path d="M0 0L7 3L0 6z" fill="#777"/></marker>',
        '<rect width="100%" height="100%" fill="#fff"/>',
        f'<text class="heading" x="{(width - _COLUMN) // 2}" y="18">dvc repro</text>',
        f'<text class="heading" x="{last}" y="18">Measured apart</text>',
        *(_arrow(corner[a], corner[b], ends=b in flow) for a, b in sorted(routes.edges)),
        *(_box(name, *corner[name], "stage") for name in sorted(flow)),
        *(_box(name, *corner[name], "apart") for name in apart),
    ]
    return "\n".join([*parts, "</svg>\n"])


def _arrow(source: tuple[int, int], target: tuple[int, int], ends: bool) -> str:
    """To a box, or on through a waypoint."""
    start, end = source[1] + _HEIGHT // 2, target[1] + _HEIGHT // 2
    finish = '" marker-end="url(#head)' if ends else f"h{_WIDTH}"
    return f'<path class="arrow" d="M{source[0] + _WIDTH} {start}L{target[0]} {end}{finish}"/>'


def _box(name: str, x: int, y: int, kind: str) -> str:
    return (
        f'<rect class="{kind}" x="{x}" y="{y}" width="{_WIDTH}" height="{_HEIGHT}" rx="5"/>'
        f'<text x="{x + _WIDTH // 2}" y="{y + _HEIGHT - 8}">{escape(name)}</text>'
    )


if __name__ == "__main__":
    write_atomically(project_root() / DIAGRAM, diagram(project_root()))
