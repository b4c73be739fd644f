"""`solve_sdp`: the table of solvers, and the choice among them."""

from collections.abc import Callable
from typing import NamedTuple

from epa_core import limits
from epa_core.graph import Graph, GraphLike, as_graph
from epa_core.moved import NAMES, lazy_names
from epa_core.sdp.cutting.bundle import BundleMaster
from epa_core.sdp.cutting.conic import ConicMaster
from epa_core.sdp.cutting.cutting_plane import Master, cutting_plane
from epa_core.sdp.cutting.interior import InteriorMaster
from epa_core.sdp.first_order.admm import admm
from epa_core.sdp.first_order.low_rank import low_rank
from epa_core.sdp.interval import Interval, OutOfRounds, OutOfTime, SDPSolution, Status, Step
from epa_core.sdp.problem import SPHERE, Problem
from epa_core.sdp.threads import one_thread


class _Solver(NamedTuple):
    run: Callable[[Interval, int], None]  # its second argument is the patience
    floats: Callable[[int, int], float]  # peak memory, from n and the order of a master problem


def _with_master(make: Callable[..., Master], *options: str) -> Callable[[Interval, int], None]:
    return lambda interval, patience: cutting_plane(make(interval, *options), interval, patience)


_SOLVERS = {
    "interior": _Solver(_with_master(InteriorMaster), lambda n, size: size**2 + 90 * n**2),
    "bundle": _Solver(_with_master(BundleMaster), lambda n, size: 9 * size**2),
    "sdpa": _Solver(_with_master(ConicMaster, "SDPA"), lambda n, size: 2 * size**2 + 1000 * n**2),
    "clarabel": _Solver(_with_master(ConicMaster, "CLARABEL"), lambda n, size: 2 * n**4),
    "scs": _Solver(_with_master(ConicMaster, "SCS"), lambda n, size: 1000 * n**2),
    "admm": _Solver(admm, lambda n, size: 70 * n**2),
    "low_rank": _Solver(low_rank, lambda n, size: 16 * n**2),
}
METHODS = ("auto", *_SOLVERS)
_SHARPENED_METHODS = ("auto", "interior", "sdpa", "clarabel", "scs")  # the others need the sphere

# The last solver stops after this many rounds that do not halve the gap. One that can hand over
# gives up sooner, unless the interior-point method would face a Schur matrix of this order or more.
_PATIENCE, _HAND_OVER, _COSTLY_ORDER = 40, 3, 1800
# Up to this many vertices and edges together it is faster than the low-rank solver.
_INTERIOR_FIRST = 450


def solve_sdp(
    graph: GraphLike,
    method: str = "auto",
    tol: float = 1e-4,
    time_limit: float | None = None,
    *,
    rounds: int | None = None,
    callback: Callable[[Step], object] | None = None,
    sharpened: bool = False,
) -> SDPSolution:
    """Solve the paper's SDP, constraints (3) to (6), to a certified interval.

    Parameters
    ----------
    graph
        A NetworkX graph, a SciPy sparse matrix or a square array.
    method
        "auto"; Algorithm 2 with the master "interior", "bundle", "sdpa", "clarabel" or "scs"; or
        the first-order "admm" or "low_rank".
    tol
        The relative gap (upper - lower)/upper at which to stop.
    time_limit
        Seconds. A run cut short by it, or by Ctrl-C, returns its best interval and is marked
        unconverged.
    rounds
        The most rounds to run. The paper allows 12 with an interior-point master and 7 with the
        bundle method.
    callback
        Called with a `Step` after each round.
    sharpened
        Solve instead the sharpened SDP, whose optimum is at most the square of the bandwidth.
        "bundle", "admm" and "low_rank" cannot.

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
    problem = lazy_names(__name__, NAMES[__name__])("LINE") if sharpened else SPHERE
    return solve_problem(graph, problem, method, tol, time_limit, rounds=rounds, callback=callback)


def solve_problem(
    graph: GraphLike,
    problem: Problem,
    method: str = "auto",
    tol: float = 1e-4,
    time_limit: float | None = None,
    *,
    rounds: int | None = None,
    callback: Callable[[Step], object] | None = None,
) -> SDPSolution:
    """`solve_sdp` for any `Problem`."""
    check_method(method)
    if not problem.on_sphere and method not in _SHARPENED_METHODS:
        choices = ", ".join(_SHARPENED_METHODS)
        raise ValueError(f"method {method!r} cannot solve the sharpened SDP; choose from {choices}")
    limits.check_tolerance(tol)
    limits.check_time_limit(time_limit)
    if rounds is not None:
        limits.check_whole("rounds", rounds, least=1)
    graph = as_graph(graph)
    if method in ("admm", "bundle") and graph.scales.min(initial=1) < 1:
        raise ValueError(f"method {method!r} cannot scale the edges")
    names = plan(graph, method, tol, problem)
    interval = Interval(graph, tol, time_limit, rounds, callback, problem)
    cost = (
        0
        if names[0] == "admm"
        else (
            3 * graph.n
            + (graph.m if graph.scales.min(initial=1) == 1 else min(graph.m, 4 * graph.n))
        )
        / _COSTLY_ORDER
    )
    patience = min(_HAND_OVER + int(cost**2), _PATIENCE)
    reason: Status = "stalled"
    try:
        with one_thread():
            for name in names:
                if not interval.closed:
                    interval.seconds_left()
                    interval.method = name
                    _SOLVERS[name].run(interval, _PATIENCE if name == names[-1] else patience)
                    interval.fall_back_on_lemmas()
    except OutOfTime:
        reason = "time limit"
    except OutOfRounds:
        reason = "round limit"
    except KeyboardInterrupt:
        reason = "interrupted"
    return interval.finish(reason)


def check_method(method: str) -> None:
    if method not in METHODS:
        raise ValueError(f"unknown method {method!r}; choose from {', '.join(METHODS)}")


def plan(graph: Graph, method: str, tol: float, problem: Problem = SPHERE) -> list[str]:
    """The solvers to try, in order. Raises `TooLargeError` if none of them fits in memory."""
    n, m = graph.n, graph.m
    limits.check_vertices(n)
    names, size = [method], 5 * n + min(m, 20 * n)
    if method == "auto":
        names = _by_promise(graph, tol) if problem.on_sphere else ["interior"]
    if not problem.on_sphere:
        size *= 2  # it holds four Schur matrices
    needed = {name: 8 * _SOLVERS[name].floats(n, size) for name in names}
    purpose = f"method {method!r} on {n:,} vertices and {m:,} edges"
    limits.check_memory(min(needed.values()), purpose)
    return [name for name in names if needed[name] <= limits.memory_size()]


def _by_promise(graph: Graph, tol: float) -> list[str]:
    """The interior-point method is robust, but its cost grows with the cube of n + m."""
    n, m = graph.n, graph.m
    if graph.scales.min(initial=1) < 1:
        return ["low_rank", "interior"]
    if m > max(4 * n, n**2 / 8):  # the optimum of a dense graph has a high rank
        return ["admm", "low_rank", "interior"]
    regular = (graph.degrees == graph.degrees[0]).all()
    if n + m > _INTERIOR_FIRST or (n > 100 and regular):
        return ["low_rank", "interior"]
    return ["interior"]
