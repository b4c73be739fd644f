"""What the stored results on CMPLIB show, beside the published means."""

import pandas as pd
from matplotlib.axes import Axes

from epa_lab.show import plots, tables
from epa_lab.stage.outputs import project_root

SETS = {"small": "Small", "grid": "Grid", "harwell_boeing": "Harwell-Boeing", "other": "Others"}
# Mean cutwidths, second-hand, from Tables 2 and 3 of V. G. M. Santos's dissertation (2018).
PUBLISHED_MEANS = pd.DataFrame(
    {
        "best_known": [4.92, 11.56, 311.55],
        "alns_best": [4.92, 11.56, 311.80],
        "alns_mean": [4.93, 11.56, 315.01],
        "vfs": [None, 12.23, 314.39],
    },
    index=["small", "grid", "harwell_boeing"],
)


def instances() -> pd.DataFrame:
    """One row an instance. `data/README.md` explains and credits the columns."""
    return pd.read_csv(project_root() / "data" / "cutwidth.csv", dtype={"published": "Int64"})


def by_set(table: pd.DataFrame) -> pd.DataFrame:
    """Means, beside the published ones for each set that was run in full."""
    groups = table.assign(proven=table.width == table.lower_bound).groupby("set", sort=False)
    means = groups[["spectral", "sdp", "width", "lower_bound", "seconds"]].mean()
    means = means.assign(size=groups.size(), proven=groups.proven.sum(), most=groups.seconds.max())
    complete = means["size"] == instances().set.value_counts().reindex(means.index)
    means = means.join(PUBLISHED_MEANS.reindex(means.index[complete]))
    return means.assign(title=means.index.map(SETS))


def headlines(table: pd.DataFrame) -> str:
    """For the README."""
    grids = table[table.set == "grid"]
    proven = (table.width == table.lower_bound).sum()
    text = f"""For cutwidth, on {len(table)} benchmark graphs, we prove {proven} orderings optimal,
        and meet the known optimum on {(grids.width == grids.published).sum()} of {len(grids)}
        grids."""
    means = by_set(table)
    if means.best_known.notna().get("harwell_boeing", False):
        matrices, row = table[table.set == "harwell_boeing"], means.loc["harwell_boeing"]
        text += f""" On the {len(matrices)} real matrices our mean is {row.width:.2f}, against a
            published {row.best_known:.2f} (second-hand). This is one seed, one matrix makes up
            {matrices.width.max() / matrices.width.sum():.0%} of that mean, and
            {matrices.tuning.sum()} were used in tuning."""
    return tables.bullets(text)


def effect_of_the_sdp(table: pd.DataFrame) -> str:
    real = table[table.set.isin(["harwell_boeing", "other"])]
    return tables.bullets(
        f"""Of {len(real)} matrices, a projection of the middle-cut SDP's embedding is narrower than
        one of the spectral embedding on {(real.sdp < real.spectral).sum()}, and wider on
        {(real.sdp > real.spectral).sum()}.""",
        f"""The middle-cut SDP gives the best bound on {(real.bound_source == "sdp").sum()}. The
        median bound is {(real.lower_bound / real.width).median():.0%} of the width.""",
    )


def plot_starts_and_bounds(table: pd.DataFrame, starts: Axes, bounds: Axes) -> None:
    for name, rows in table.groupby("set", sort=False):
        style = {"label": SETS[name], "s": 18, "alpha": 0.7}
        starts.scatter(rows.spectral / rows.width, rows.sdp / rows.width, **style)
        bounds.scatter(rows.m / rows.n, rows.lower_bound / rows.width, **style)
    starts.axline((1, 1), slope=1, color=plots.NEUTRAL, zorder=0.8)
    starts.set_xlabel("Spectral projection / final width")
    starts.set_ylabel("Middle-cut SDP's projection / final width")
    starts.legend()
    bounds.set(xlabel="Edges for each vertex", xscale="log")
    bounds.set(ylabel="Lower bound / width", ylim=(0, 1.05))
