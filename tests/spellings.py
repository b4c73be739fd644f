"""A random graph, saved in a random spelling."""

import random
from itertools import combinations, product
from typing import NamedTuple

NOUNS = "pump valve tank silo kiln mixer press dryer boiler filter hopper chiller fan"
WORDS = NOUNS.split()
NAMINGS = [
    lambda rng, n: list(range(n)),
    lambda rng, n: list(range(1, n + 1)),
    lambda rng, n: list(range(1, n + 1)),
    lambda rng, n: sorted(rng.sample(range(100, 100 + 3 * n), n)),
    lambda rng, n: [f"{WORDS[k % 13]}{k // 13 or ''}" for k in rng.sample(range(2 * n), n)],
    lambda rng, n: [f"N{k + 1}" for k in range(n)],
]
VALUES = [lambda rng: 1, lambda rng: rng.randint(1, 9), lambda rng: rng.randint(1, 999) / 8 + 0.01]
EXTRAS = {
    "rating": lambda rng: rng.choice([120, 450, 900]),
    "zone": lambda rng: rng.randint(1, 3),
    "resistance": lambda rng: round(rng.random(), 4),
    "medium": lambda rng: rng.choice(["water", "steam"]),
    "built": lambda rng: f"2021-03-{rng.randint(10, 28)}",
}
END_NAMES = [
    "source target", "From To", "bus0 bus1", "FBUS TBUS", "node_i node_j", "row col", "Var1 Var2",
    "u v", "item1 item2", "left right", "supplier customer",
]  # fmt: skip


class Saved(NamedTuple):
    """`namings` are the lists of names that may stand for the vertices 0, 1, ..."""

    rows: list
    edges: list
    namings: list
    kind: str
    # For a table of pairs: whether it has a header, and the columns of the ends.
    headed: bool = False
    ends: tuple = (0, 1)


def random_edges(rng):
    n = rng.choice([rng.randint(4, 8), rng.randint(7, 14), rng.randint(10, 24)])
    pairs = list(combinations(range(n), 2))
    return n, rng.sample(pairs, rng.randint(n - 1, min(2 * n, len(pairs) - 1)))


def row_numbers(rng, count):
    start = rng.choice([0, 1, 1, 101])
    numbers = sorted(rng.sample(range(start, start + count + rng.choice([0, 1, count])), count))
    return [f"L{k}" for k in numbers] if rng.random() < 0.15 else numbers


def with_columns(rng, pairs, values):
    """The rows, with a header or none, and the places of the ends."""
    ends = rng.choice(END_NAMES).split()
    columns = dict(zip(ends, zip(*pairs, strict=True), strict=True))
    if values:
        columns[rng.choice(["weight", "value", "flow"])] = values
    for name in rng.sample(list(EXTRAS), rng.choice([0, 0, 1, 2])):
        columns[name] = [EXTRAS[name](rng) for _ in pairs]
    names = list(columns)
    if rng.random() < 0.4:
        names.insert(0, rng.choice(["id", "name", "line", ""]))
        columns[names[0]] = row_numbers(rng, len(pairs))
    if rng.random() < 0.3 and "" not in names:
        rng.shuffle(names)
    headed = rng.random() < 0.6
    rows = [names] * headed + [list(row) for row in zip(*map(columns.get, names), strict=True)]
    return rows, headed, tuple(map(names.index, ends))


def as_list(rng, n, edges, names, value):
    edges = sorted(edges) if rng.random() < 0.4 else [rng.sample(edge, 2) for edge in edges]
    pairs = [(names[u], names[v]) for u, v in edges]
    used = {v for edge in edges for v in edge}
    values = [value(rng) * (rng.random() < 0.95) for _ in pairs] if rng.random() < 0.6 else None
    if names[0] in (0, 1) and rng.random() < 0.15:
        size = [n, len(edges)] if rng.random() < 0.5 else [n, n, len(edges)]
        rows = [[*pair, value(rng)] if values else list(pair) for pair in pairs]
        base = names[0] if 0 in used else None  # nothing tells the base if its vertex is unused
        if base is not None:
            return Saved([size, *rows], edges, [names], "sized")
    if rng.random() < 0.15:  # a row for each isolated vertex
        pairs += [(names[v], "") for v in range(n) if v not in used]
        values = values and values + [""] * (n - len(used))
        used = range(n)
    rows, headed, ends = with_columns(rng, pairs, values)
    naming = [name if v in used else None for v, name in enumerate(names)]
    return Saved(rows, edges, [naming], "list", headed, ends)


def matrix_of(rng, n, edges, value):
    matrix = [[0] * n for _ in range(n)]
    for u, v in edges:
        matrix[u][v] = matrix[v][u] = value(rng)
    if rng.random() < 0.4:
        for v in range(n):
            matrix[v][v] = value(rng)
    return matrix


def as_long(rng, n, edges, names, value):
    matrix = matrix_of(rng, n, edges, value)
    keep = rng.choice([lambda u, v: True, int.__ne__, int.__lt__, int.__ge__])
    places = [(u, v) for u, v in product(range(n), repeat=2) if keep(u, v)]
    pairs = [(names[u], names[v]) for u, v in places]
    rows, headed, ends = with_columns(rng, pairs, [matrix[u][v] for u, v in places])
    return Saved(rows, edges, [names], "long", headed, ends)


def as_dense(rng, n, edges, names, value):
    matrix = matrix_of(rng, n, edges, value)
    if rng.random() < 0.2:  # each edge in one direction only
        for u, v in (rng.sample(edge, 2) for edge in edges):
            matrix[u][v] = 0
    headed = rng.random() < 0.6
    side = rng.choice([None, names, names, row_numbers(rng, n)])
    order = rng.sample(range(n), n) if headed and side is names and rng.random() < 0.3 else range(n)
    zero = rng.choice([0, 0, "0.0", "inf"])
    rows = [[matrix[u][v] or (zero if u != v else 0) for v in order] for u in range(n)]
    top = [names[v] for v in order]
    if side:
        rows = [[name, *row] for name, row in zip(side, rows, strict=True)]
        top = [rng.choice(["", "id"]), *top]
    if rng.random() < 0.1 and (side is names or not side):
        extra = rng.choice(list(EXTRAS) if headed and side else ["medium", "built"])
        rows = [[*row, EXTRAS[extra](rng)] for row in rows]
        top.append(extra)
    namings = [names] * headed + [side] * bool(side) or [range(1, n + 1)]
    return Saved([top] * headed + rows, edges, namings, "dense")


def as_neighbours(rng, n, edges, names, value):
    arcs = edges + [(v, u) for u, v in edges] * rng.randint(0, 1)
    rows = [[names[v], *(names[w] for u, w in arcs if u == v)] for v in range(n)]
    return Saved(rows, edges, [names], "neighbours")


def as_elements(rng, *_):
    """A strip of squares, of which some or all are cut into two triangles."""
    across, down = rng.randint(2, 4), rng.randint(1, 3)
    n = (across + 1) * (down + 1)
    base = rng.randint(0, 1)
    names = rng.sample(range(base, base + n), n)
    cut = rng.choice([0, 0.5, 1])
    elements = []
    for i, j in product(range(down), range(across)):
        a = i * (across + 1) + j
        b, c, d = a + 1, a + across + 2, a + across + 1
        elements += [[a, b, c], [a, c, d]] if rng.random() < cut else [[a, b, c, d]]
    edges = [pair for element in elements for pair in combinations(element, 2)]
    width = max(map(len, elements))
    fill = rng.choice(["-1", "", "last", base - 1])
    rows = [[names[v] for v in element] for element in elements]
    rows = [row + [row[-1] if fill == "last" else fill] * (width - len(row)) for row in rows]
    stem = rng.choice(["n", "node"])
    top = [f"{stem}{k + 1}" for k in range(width)]
    if rng.random() < 0.5:
        rows = [[k, *row] for k, row in zip(row_numbers(rng, len(rows)), rows, strict=True)]
        top.insert(0, "element")
    if rng.random() < 0.3 and fill != "":
        rows = [[*row, rng.randint(1, 2)] for row in rows]
        top.append("material")
    head = rng.choice([[], [top], [["# " + top[0], *top[1:]]]])
    return Saved(head + rows, edges, [names], "elements")


def spelling(seed):
    """What was saved, the file's suffix and its text."""
    rng = random.Random(seed)
    n, edges = random_edges(rng)
    save = rng.choice([as_list] * 4 + [as_long, as_dense] * 2 + [as_neighbours, as_elements])
    saved = save(rng, n, edges, rng.choice(NAMINGS)(rng, n), rng.choice(VALUES))
    has_gaps = any("" in row for row in saved.rows)
    separator = rng.choice([",", ",", ";", "\t", ", "] + [" ", "  "] * (not has_gaps))
    text = "".join(separator.join(map(str, row)) + "\n" for row in saved.rows)
    return saved, ".csv" if separator[0] in ",;" else ".txt", text


def is_right(graph, saved):
    found = [str(v) for v in graph.labels or range(graph.index_base, graph.index_base + graph.n)]
    edges = {frozenset((found[u], found[v])) for u, v in graph.edges.tolist()}
    return any(
        set(found) == {str(name) for name in names if name is not None}
        and edges == {frozenset((str(names[u]), str(names[v]))) for u, v in saved.edges}
        for names in saved.namings
    )


def summary(graph):
    """The number of vertices, then each edge in the file's own names."""
    names = graph.labels or range(graph.index_base, graph.index_base + graph.n)
    edges = ("-".join(sorted([str(names[i]), str(names[j])])) for i, j in graph.edges)
    return f"{graph.n}: {' '.join(sorted(edges))}"
