"""What the table of `large.compute` shows, in words and pictures."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from epa_lab.show import plots, tables
from epa_lab.show.tables import mean_ratio as mean_ratio

BIG = 10_000  # vertices; the summary gives the matrices above this a column of their own


def summary(table: pd.DataFrame, ratios: dict[str, tuple[str, str]]) -> pd.DataFrame:
    """A row for each named ratio of two columns."""
    big = table[table.n > BIG]
    rows = [(name, mean_ratio(table, *of), mean_ratio(big, *of)) for name, of in ratios.items()]
    return pd.DataFrame(rows, columns=["ratio", "all", "big"])


def headlines(table: pd.DataFrame) -> str:
    """For the README."""
    rcm, gap = (mean_ratio(table, "bandwidth", other) for other in ("rcm", "lower_bound"))
    return tables.bullets(
        f"""On {len(table)} real matrices of up to {table.n.max():,} vertices, our bands are
        {rcm:.2f} times as wide as those of SciPy's reverse Cuthill-McKee, and {gap:.2f} times a
        proven lower bound (geometric means). We take up to {table.seconds.max():.0f} s where SciPy
        takes {table.rcm_seconds.max():.2f} s. This is one seed, and these matrices were used in
        tuning."""
    )


def effect_of_the_sdp(table: pd.DataFrame) -> str:
    """The runs with and without it. All else in them has the same amount of work."""

    def change(with_it: str, without: str) -> str:
        return f"{100 * (mean_ratio(table, with_it, without) - 1):+.1f}%"

    def record(gain: pd.Series) -> str:
        better, worse = (gain > 0).sum(), (gain < 0).sum()
        return f"better on {better}, equal on {len(gain) - better - worse} and worse on {worse}"

    gain = (table.lower_bound / table.bound_without_sdp - 1).set_axis(table.name)
    most = ", ".join(f"`{name}` {up:+.0%}" for name, up in gain[gain > 0.02].nlargest(5).items())
    return tables.bullets(
        f"""**As a start,** the sparse SDP changes the width by
        {change("bandwidth", "without_sdp")}: it is {record(table.without_sdp - table.bandwidth)}.
        With one seed, a change of a percent or two on a single matrix is chance.""",
        f"""**As a bound,** it changes the bound by {change("lower_bound", "bound_without_sdp")}: it
        is {record(gain)}. Its own bound is the best on {(table.bound_source == "sdp").sum()}.
        The largest gains: {most or "none above 2%"}.""",
        f"**It changes the time** by {change('seconds', 'seconds_without_sdp')}.",
    )


def with_traces(table: pd.DataFrame, steps: pd.DataFrame) -> pd.DataFrame:
    """Add the column `trace`. Each has rows of seconds and the width reached by then."""
    traces = {
        name: rows[["seconds", "bandwidth"]].to_numpy() for name, rows in steps.groupby("name")
    }
    return table.assign(trace=table.name.map(traces))


def speed(table: pd.DataFrame, all_cores: pd.DataFrame) -> str:
    """Work is counted and not timed, so all cores should give the answer of one."""
    lines = []
    for row in all_cores.merge(table, on="name", suffixes=("_alone", "")).itertuples():
        same = (row.ours, row.bound) == (row.bandwidth, row.lower_bound)
        lines.append(
            f"""`{row.name}` (n = {row.n:,}) takes {row.seconds_alone:.0f} s and
            {row.megabytes:,} MB on all cores, and {row.seconds:.0f} s on one, with
            {"the same" if same else "**another**"} answer."""
        )
    slowest = table.seconds_when_limited.max()
    return tables.bullets(*lines, f"The slowest run with `time_limit=1` took {slowest:.2f} s.")


def plot_width_against_time(table: pd.DataFrame, each: Axes, mean: Axes) -> None:
    """The four largest matrices one by one, and then all together."""
    colours = plots.OURS, plots.PAPER, plots.BOUND, plots.REFINED
    for row, colour in zip(table.nlargest(4, "n").to_dict("records"), colours, strict=False):
        seconds, widths = np.transpose(row["trace"])
        each.step(
            seconds, widths, "o-", where="post", markevery=[-1], color=colour, label=row["name"]
        )
        each.plot(row["rcm_seconds"], row["rcm"], "s", color=colour)
        each.plot(seconds[-1], row["lower_bound"], "^", color=colour)
    each.plot([], [], "s", color=plots.NEUTRAL, label="SciPy's RCM")
    each.plot([], [], "^", color=plots.NEUTRAL, label="our bound")
    each.set(xscale="log", yscale="log", xlabel="Seconds on one core", ylabel="Bandwidth")
    each.legend(ncols=3, loc="lower center", bbox_to_anchor=(0.5, 1), frameon=False)

    # From when every matrix has its first answer.
    times = np.geomspace(max(trace[0][0] for trace in table.trace), table.seconds.max(), 200)
    curves = []
    for trace, rcm in zip(table.trace, table.rcm, strict=True):
        seconds, widths = np.transpose(trace)
        curves.append(widths[np.maximum(np.searchsorted(seconds, times, "right") - 1, 0)] / rcm)
    means = np.exp(np.log(curves).mean(axis=0))
    mean.plot(times, means, "o-", markevery=[-1], color=plots.OURS, label="ours")
    mean.plot(table.rcm_seconds.max(), 1, "s", color=plots.NEUTRAL, label="SciPy's RCM")
    bound = mean_ratio(table, "lower_bound", "rcm")
    mean.axhline(bound, color=plots.BOUND, linestyle="--", label="our final bound")
    mean.set(xscale="log", xlabel="Seconds on one core", ylabel="Bandwidth / that of RCM")
    mean.legend(ncols=3, loc="lower center", bbox_to_anchor=(0.5, 1), frameon=False)


def plot_matrices(table: pd.DataFrame, ax: Axes) -> None:
    """For each matrix, the widths and bounds as multiples of our width."""
    series = {
        "bound_without_sdp": ("bound, no SDP", plots.NEUTRAL, "|"),
        "lower_bound": ("our bound", plots.BOUND, ">"),
        "in_one_second": ("ours in 1 s", plots.OURS, "o"),
        "rcm": ("SciPy's RCM", plots.PAPER, "s"),
        "boost_rcm": ("Boost's RCM", "0.15", "x"),
    }
    ax.axvline(1, color=plots.NEUTRAL, zorder=0.8)
    for column, (label, colour, marker) in series.items():
        ratio = table[column].astype(float) / table.bandwidth
        ax.scatter(ratio, table.name, color=colour, marker=marker, label=label)
    ax.set(xlabel="Multiple of our bandwidth", ylabel="Matrix", ylim=(len(table) - 0.5, -0.5))
    ax.legend()
    plots.legend_above(ax)
