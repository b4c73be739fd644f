"""An augmented Lagrangian over a thin factor of Y. `docs/methods.md` gives the reasons.

Y = VV', where each row of V is (u_i, n) scaled to length n, so (4) and the cone need no care.
All constraints are relative ones, so the multipliers y of the edges sum to 1, as the cuts' will.
"""

from itertools import compress
from operator import itemgetter

import numpy as np

from epa_core.arrays import Floats
from epa_core.oracle import alpha, squared_distances
from epa_core.sdp.certificate import Dual
from epa_core.sdp.cutting.cuts import Cut, first_edges, most_violated, overlong_edges, whole_rows
from epa_core.sdp.first_order.descent import Descent, Metric
from epa_core.sdp.first_order.sums import Sums
from epa_core.sdp.interval import Interval, OutOfTime, largest_star

_FIRST_RANK, _NEW_COLUMNS = 12, 4  # real matrices end with a rank of 3 to 30
_STEPS, _UPDATES, _DESCENTS = 6, 6, 15  # to a round, a step and an update: each level's overhead
_FLOOR = 0.3  # of the mean weight, on every edge of the metric: an idle edge may yet bind
_SPARE = 0.1  # the share of the error that may go to cuts left out, and to multipliers trimmed
_IDLE = 4  # steps without a multiplier, after which a cut leaves
_NEARLY = 0.05  # a constraint with less slack is handed to the next solver
_bound = itemgetter(0)


def low_rank(interval: Interval, patience: int) -> None:
    """Iterate until `interval` is closed, or `patience` rounds have not halved its gap."""
    interval.seconds_left()
    lagrangian, promising = _Lagrangian(interval), interval.tol
    while not (interval.closed or interval.stalled(patience)):
        # Steps vary in quality, so a round keeps the Y and the dual point that promise most.
        primal, dual = lagrangian.step()
        try:
            for _ in range(_STEPS - 1):
                lower, upper = max(dual[0], interval.lower), min(primal[0], interval.upper)
                if (gap := 1 - lower / upper) < promising:
                    promising = 0.7 * gap
                    break
                new = lagrangian.step()
                primal, dual = min(primal, new[0], key=_bound), max(dual, new[1], key=_bound)
        except (OutOfTime, KeyboardInterrupt):
            interval.certify(primal[1], dual[1])
            raise
        interval.offer(primal[1], dual[1])


class _Lagrangian:
    def __init__(self, interval: Interval) -> None:
        """Start from the Laplacian's first eigenvectors, spread as far as (6) asks."""
        self._interval, self._graph, self._rng = interval, interval.graph, np.random.default_rng(0)
        self._edges = np.arange(interval.graph.m)
        if interval.graph.scales.min() < 1:
            self._edges = np.union1d(*first_edges(interval.graph))
            self._graph = interval.graph.with_edges(self._edges)
        n, m = self._graph.n, self._graph.m
        self._cuts, self._y = whole_rows(n), np.append(np.full(m, 1 / m), np.full(n, 1 / n))
        self._boosts, self._idle = np.ones(m + n), np.zeros(m + n)
        self._stiffness, self._error, self._modes = 5.0, 1.0, np.zeros((n, _NEW_COLUMNS))
        metric = Metric(self._graph, self._graph.scales**2, 1 / n**2, self._rng)
        values, modes = metric.lowest_modes(np.negative, np.ones((n, 1)), metric.noise(_FIRST_RANK))
        u = ((modes - modes.mean(axis=0)) * np.sqrt(np.abs(values)))[:, : _FIRST_RANK + 1]
        self._u = u * np.sqrt((n - 1) * alpha(n - 1) / 2) / np.linalg.norm(u)
        mean_edge = (
            (self._graph.scales[:, None] * (self._graph.incidence @ self._u)) ** 2
        ).sum() / m
        self._b = float(max(mean_edge, alpha(largest_star(self._graph)[1].sum())))  # Lemma 3

    def step(self) -> tuple[tuple[float, Floats], tuple[float, Dual]]:
        """Y and the dual point, each after an estimate of the bound that it proves."""
        graph, n, m, tol = self._graph, self._graph.n, self._graph.m, self._interval.tol
        unit, sums = self._b, Sums(graph, self._b, self._cuts)
        spare = _SPARE * max(tol, self._error)
        spread, shift = self._y[:m] + _FLOOR / m, _FLOOR / (n * float(alpha(n - 1)))
        metric = Metric(graph, graph.scales**2 * spread / unit, shift, self._rng)
        excess = self._minimise(sums, metric)
        vectors, y = _on_sphere(self._u)[0], self._y

        # The mu for which SY has a zero diagonal, and the directions in which S is then negative.
        mu = np.einsum("ij,ij->i", sums.pull(y, vectors), vectors) / n**2
        trimmed = np.append(y[:m], np.maximum(y[m:] - spare / (1 + np.count_nonzero(y[m:])), 0))
        block = self._modes + metric.noise(_NEW_COLUMNS) / np.sqrt(n)
        values, modes = metric.lowest_modes(
            lambda x: sums.pull(trimmed, x) - mu[:, None] * x, vectors, block
        )
        dual_error = 2 * max(0.0, -values[0])
        mend = 0.7 * dual_error + tol / 40  # of the metric, which spares `polish` its search
        pairs = unit * sums.pair_weights(trimmed[m:])
        whole = self._interval.graph
        weights = np.zeros(whole.m)
        weights[self._edges] = graph.scales**2 * (y[:m] + mend * spread)
        dual = Dual(weights, pairs, unit * (mu - mend * shift))

        distances = squared_distances(gram := vectors @ vectors.T)
        violated, error = most_violated(distances, spare, b=self._b)
        upper = (whole.scales**2 * distances[tuple(whole.edges.T)]).max() * (1 + error)
        value = unit * (sums.offsets @ trimmed + n**2 * mu.sum())
        error = (upper - min(value + unit * (y - trimmed).sum(), self._b)) / self._b
        self._error = min(self._error, max(error, dual_error))
        self._change_columns(values, modes, vectors[:, -1], max(tol, min(error, dual_error, 0.1)))
        # Stiff penalties help the primal error and harm the dual one, so keep the two level.
        self._stiffness = np.clip(self._stiffness * 1.3 ** np.sign(error - dual_error), 2, 300)
        lagging = np.maximum(excess, -0.3 * excess * (y > 0)) * sums.stakes > max(error, tol) / 4
        self._boosts = np.clip(self._boosts * np.where(lagging, 2, 0.83), 1, 100)
        self._interval.binding = list(
            compress([*self._edges.tolist(), *self._cuts], excess > -_NEARLY)
        )
        self._change_cuts(violated)
        if m < whole.m:
            new = np.setdiff1d(overlong_edges(whole, distances, self._b, 5), self._edges).astype(
                int
            )
            at = np.searchsorted(self._edges, new)
            self._edges = np.insert(self._edges, at, new)
            self._graph = whole.with_edges(self._edges)
            self._y, self._idle = np.insert(self._y, at, 0), np.insert(self._idle, at, 0)
            self._boosts = np.insert(self._boosts, at, 1)
        upper = max(upper, float(alpha(1)))  # Lemma 3: a component may have shrunk to a point
        return (upper, gram), (value / (1 + 2 * mend), dual)

    def _minimise(self, sums: Sums, metric: Metric) -> Floats:
        """Descend in x = (u, b) and update y, in turn. Returns each constraint's excess."""
        n, m, y = self._graph.n, self._graph.m, self._y
        resistance = np.abs(sums(metric.noise(16))) / 16  # for an edge, its effective resistance
        rho, is_edge = self._stiffness * self._boosts / resistance, sums.offsets == 0

        def objective(x: Floats) -> tuple[float, Floats]:
            self._interval.seconds_left()
            vectors, scale = _on_sphere(x[:-1].reshape(n, -1))
            z = np.maximum(y + rho * (sums(vectors) + sums.offsets - x[-1] * is_edge), 0)
            pull = sums.pull(z, vectors)
            pull -= vectors * (np.einsum("ij,ij->i", pull, vectors) / n**2)[:, None]
            gradient = np.append(2 * scale * pull[:, :-1], 1 - z[:m].sum())
            return x[-1] + (z - y) @ ((z + y) / rho) / 2, gradient

        along_b = (1 + self._stiffness) / rho[:m].sum()
        descent = Descent(
            lambda g: np.append(metric.solve(g[:-1].reshape(n, -1)), along_b * g[-1]),
            scale=0.3 / self._stiffness,  # of the first move; later ones learn it
        )
        x = np.append(self._u, 1.0)
        for _ in range(_UPDATES):
            x = descent.run(objective, x, _DESCENTS)
            self._u = x[:-1].reshape(n, -1)
            excess = sums(_on_sphere(self._u)[0]) + sums.offsets - x[-1] * is_edge
            y = np.maximum(y + rho * excess, 0)
        self._b, self._y = self._b * max(x[-1], 0.5), y / y[:m].sum() if y[:m].any() else self._y
        return excess

    def _change_columns(self, values: Floats, modes: Floats, height: Floats, error: float) -> None:
        """Drop those that add next to nothing, and add the negative modes."""
        u = self._u @ np.linalg.eigh(self._u.T @ self._u)[1]
        u = u[:, self._reach(u) > error / 30]
        self._modes[:, : modes.shape[1]] = modes[:, :_NEW_COLUMNS]
        wanted = np.flatnonzero(values[:_NEW_COLUMNS] < -self._interval.tol / 10)
        new = modes[:, wanted] - np.outer(height, height @ modes[:, wanted] / (height @ height))
        lengths = np.minimum(-values[wanted], 1) / self._stiffness
        self._u = np.hstack([u, new * np.sqrt(lengths / self._reach(new))])

    def _reach(self, u: Floats) -> Floats:
        """The most that each column adds to an edge, over b, or to a distance, over n²."""
        edges = ((self._graph.scales[:, None] * (self._graph.incidence @ u)) ** 2).max(
            axis=0
        ) / self._b
        return np.maximum(edges, (u**2).max(axis=0) / len(u) ** 2)

    def _change_cuts(self, violated: list[Cut]) -> None:
        m, self._idle = self._graph.m, np.where(self._y > 0, 0, self._idle + 1)
        keep = (self._idle < _IDLE) | (np.arange(len(self._y)) < m + self._graph.n)
        self._cuts = list(dict.fromkeys([*compress(self._cuts, keep[m:]), *violated]))
        added = 0, m + len(self._cuts) - int(keep.sum())
        self._y, self._idle = np.pad(self._y[keep], added), np.pad(self._idle[keep], added)
        self._boosts = np.pad(self._boosts[keep], added, constant_values=1)


def _on_sphere(u: Floats) -> tuple[Floats, Floats]:
    """The rows of V, and the factor by which each was scaled."""
    scale = 1 / np.sqrt(1 + np.einsum("ij,ij->i", u, u) / len(u) ** 2)[:, None]
    return np.hstack([u * scale, len(u) * scale]), scale
