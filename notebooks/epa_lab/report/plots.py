"""Now `show.plots` and `paper.figures`."""

import pandas as pd
from matplotlib.axes import Axes

from epa_lab.paper import figures
from epa_lab.paper.figures import plot_bandwidths, plot_embeddings  # noqa: F401
from epa_lab.show.plots import *  # noqa: F403


def plot_printed_error(table: pd.DataFrame, ax: Axes, by: str = "instance") -> None:
    """How the printed values of the SDP compare with ours, by instance or by family."""
    (figures.plot_printed_error if by == "instance" else figures.plot_verdicts)(table, ax)
