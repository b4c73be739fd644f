import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from imports import ROOT

from epa_lab.paper import figures
from epa_lab.show import plots
from epa_lab.stage import outputs


def test_rows_are_grouped_by_family_and_no_lane_hides_another():
    both = pd.concat(pd.read_csv(ROOT / "outputs" / "tables" / f"table{k}.csv") for k in (3, 4))
    names = ["T_7", "T_2_5", "T_8", "cat_3x35"]
    figures.plot_table(both.set_index("instance").loc[names].reset_index())
    ax = plt.gcf().axes[0]
    ax.figure.draw_without_rendering()
    labels = ["Tori", "T_7", "T_8", "Trees", "T_2_5", "Caterpillars", "cat_3x35 (stand-in)"]
    assert [label.get_text() for label in ax.get_yticklabels()] == labels
    bounds = [line for line in ax.lines if "bound" in line.get_label()]
    heights = np.sort([y for line in bounds for y in line.get_ydata()])
    pixels = ax.transData.transform(np.column_stack([heights, heights]))[:, 1]
    assert np.abs(np.diff(pixels)).min() * 72 / ax.figure.dpi >= bounds[0].get_markersize()
    assert np.isnan(bounds[0].get_xdata()[-1])  # nothing printed is drawn for a stand-in
    plt.close()


def test_a_vector_copy_is_small_reproducible_and_needs_no_font(tmp_path, monkeypatch):
    monkeypatch.setenv(outputs.STAGING, str(tmp_path))
    for name in "ab":
        (ax,) = plots.new_figure(height=1)
        ax.scatter(*np.random.default_rng(0).random((2, 5000)))
        plots.publish_figure(name, "A cloud.")
    first, second = ((tmp_path / "figures" / f"{name}.svg").read_text() for name in "ab")
    assert first == second
    assert "<text" not in first
    assert first.count("<use") < 100
