"""`solve_sdp`: the table of solvers, and the choice among them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from epa_core import limits
from epa_core.graph import Graph, GraphLike, as_graph
from epa_core.sdp.admm import admm
from epa_core.sdp.conic import ConicMaster
from epa_core.sdp.cutting_plane import cutting_plane
from epa_core.sdp.interior import InteriorMaster
from epa_core.sdp.interval import Interval, OutOfTime, SDPSolution, Status, Step
from epa_core.sdp.low_rank import low_rank


@dataclass(frozen=True)
class _Solver:
    run: Callable[[Interval], None]
    floats: Callable[[int, int], float]  # an estimate of peak memory, from n and m


def _conic(name: str) -> Callable[[Interval], None]:
    return lambda interval: cutting_plane(ConicMaster(interval, name), interval)


_SOLVERS = {
    "interior": _Solver(
        lambda interval: cutting_plane(InteriorMaster(interval), interval),
        lambda n, m: (5 * n + m) ** 2 + 100 * n**2,
    ),
    "admm": _Solver(admm, lambda n, m: 70 * n**2),
    "low_rank": _Solver(low_rank, lambda n, m: 16 * n**2),
    "sdpa": _Solver(_conic("SDPA"), lambda n, m: 2 * (5 * n + m) ** 2 + 1000 * n**2),
    "clarabel": _Solver(_conic("CLARABEL"), lambda n, m: 2 * n**4),
    "scs": _Solver(_conic("SCS"), lambda n, m: 1000 * n**2),
}
_SHORT_PATIENCE = 4
METHODS = ("auto", *_SOLVERS)


def solve_sdp(
    graph: GraphLike,
    method: str = "auto",
    tol: float = 1e-4,
    time_limit: float | None = None,
    *,
    callback: Callable[[Step], object] | None = None,
) -> SDPSolution:
    """Solve the paper's SDP, constraints (3) to (6), to a certified interval.

    Parameters
    ----------
    graph
        A NetworkX graph, a SciPy sparse matrix or a square array.
    method
        "auto"; Algorithm 2 with the master "interior", "sdpa", "clarabel" or "scs"; or the
        cut-free "admm" or "low_rank".
    tol
        The relative gap (upper - lower)/upper at which to stop.
    time_limit
        Seconds, checked once an iteration. A run cut short by it, or by Ctrl-C, returns its
        best interval and is marked unconverged.
    callback
        Called with a `Step` after each round.

    Raises
    ------
    TooLargeError
        At once, if the graph is past the limit on vertices or would not fit in memory.

    Examples
    --------
    >>> import networkx as nx
    >>> solution = solve_sdp(nx.complete_graph(8))
    >>> solution.converged and solution.lower <= 8 * 9 / 12 <= solution.upper
    True
    """
    check_method(method)
    limits.check_tolerance(tol)
    limits.check_time_limit(time_limit)
    graph = as_graph(graph)
    stages = plan(graph, method)
    interval = Interval(graph, tol, time_limit, callback)
    reason: Status = "stalled"
    try:
        for name, run in stages:
            if not interval.closed:
                interval.method = name
                run(interval)
    except OutOfTime:
        reason = "time limit"
    except KeyboardInterrupt:
        reason = "interrupted"
    return interval.finish(reason)


def check_method(method: str) -> None:
    if method not in METHODS:
        raise ValueError(f"unknown method {method!r}; choose from {', '.join(METHODS)}")


def plan(graph: Graph, method: str) -> list[tuple[str, Callable[[Interval], None]]]:
    """The solvers to try, in order. Raises `TooLargeError` if none of them fits in memory."""
    limits.check_vertices(graph.n)
    names = _by_promise(graph) if method == "auto" else [method]
    needed = {name: 8 * _SOLVERS[name].floats(graph.n, graph.m) for name in names}
    limits.check_memory(
        min(needed.values()), f"method {method!r} on {graph.n:,} vertices and {graph.m:,} edges"
    )
    stages = [(name, _SOLVERS[name].run) for name in names if needed[name] <= limits.memory_size()]
    # A cut-free solver that has a successor hands over as soon as it slows down.
    for k, (name, run) in enumerate(stages[:-1]):
        if name != "interior":
            stages[k] = name, partial(run, patience=_SHORT_PATIENCE)  # type: ignore[call-arg]
    return stages


def _by_promise(graph: Graph) -> list[str]:
    """The interior-point method is robust, but its cost grows with the cube of the edge count."""
    n, m = graph.n, graph.m
    if m > max(8 * n, 1000):
        return ["admm", "interior", "low_rank"]
    if n + m > 1000 and (graph.degrees == graph.degrees[0]).all():
        return ["low_rank", "interior"]
    return ["interior", "low_rank"]
