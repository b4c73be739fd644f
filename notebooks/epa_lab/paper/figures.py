"""The plots that hold our results against the paper's."""

import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes

from epa_lab.show.plots import BOUND, NEUTRAL, OURS, PAPER, REFINED, WARNING, legend_above


def plot_bandwidths(table: pd.DataFrame, ax: Axes) -> None:
    """For each instance, the labellings and the lower bound as multiples of the optimum."""
    series = {
        "best_bound": ("our bound", BOUND, ">", 110),
        "paper_epa": ("EPA, paper", PAPER, "s", 75),
        "opt_epa": ("EPA, here", OURS, "o", 35),
        "refined": ("our search", REFINED, "*", 130),
    }
    ax.axvline(1, color=NEUTRAL, zorder=0.8)
    for column, (label, colour, marker, size) in series.items():
        ratio = (table[column] / table.opt_gbp).astype(float)
        sns.scatterplot(
            x=ratio, y=table.instance, label=label, color=colour, marker=marker, s=size, ax=ax
        )
    ax.set(xlabel="Bandwidth / optimal bandwidth", ylabel="Instance", ylim=(len(table) - 0.5, -0.5))
    legend_above(ax)


def plot_printed_error(table: pd.DataFrame, ax: Axes, by: str = "instance") -> None:
    """For each comparable instance, how far the printed OPT_SDP lies from the certified one."""
    error = 100 * (table.paper_sdp.astype(float) / table.sdp_upper - 1)
    ax.axvline(0, color=NEUTRAL, zorder=0.8)
    ax.yaxis.update_units(table[by].tolist())
    verdicts = table.sdp_verdict.mask(table.identity == "amended", "amended graph")
    styles = {"reproduced": (OURS, "o"), "differs": (WARNING, "X"), "amended graph": (NEUTRAL, "D")}
    for verdict, (colour, marker) in styles.items():
        if (rows := verdicts == verdict).any():
            sns.scatterplot(
                x=error[rows],
                y=table[by][rows],
                label=verdict,
                color=colour,
                marker=marker,
                s=55,
                ax=ax,
            )
    ax.set(xlabel="Printed OPT_SDP above the certified value (%)", ylabel=by.capitalize())
    ax.set_ylim(max(table[by].nunique(), 1) - 0.5, -0.5)
    legend_above(ax)


def plot_embeddings(table: pd.DataFrame, ax: Axes) -> None:
    """For each instance, the median bandwidth from each embedding, and the paper's."""
    styles = {
        "paper": (PAPER, "s", 110),
        "default": (OURS, "o", 60),
        "other solver": (NEUTRAL, "+", 90),
        "polygon": (BOUND, "h", 60),
        "poles": (REFINED, "d", 40),
    }
    table = table.assign(kind=table.embedding.where(table.embedding.isin(styles), "other solver"))
    printed = table.drop_duplicates("instance")
    points = pd.concat(
        [printed.assign(kind="paper", median=printed.paper_epa.astype(float)), table]
    )
    ax.axvline(1, color=NEUTRAL, zorder=0.8)
    ax.yaxis.update_units(printed.instance.tolist())
    for kind, (colour, marker, size) in styles.items():
        if len(rows := points[points.kind == kind]):
            ratio = rows["median"] / rows.opt_gbp
            ax.scatter(ratio, rows.instance, size, color=colour, marker=marker, label=kind)
    ax.set(xlabel="Bandwidth / optimal bandwidth", ylabel="Instance")
    ax.set_ylim(max(len(printed), 1) - 0.5, -0.5)
    if len(table):
        ax.legend()
    legend_above(ax)
