"""One style for all figures, and how they are saved."""

import io
import re

import matplotlib.pyplot as plt
import numpy as np
from IPython.display import Image, display
from matplotlib.axes import Axes
from matplotlib.collections import Collection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from epa_lab.show.tables import say
from epa_lab.stage.outputs import save

Colour = tuple[float, float, float]

# Seaborn's palette for the colour-blind. Seaborn itself would add a second to each stage's start.
_PALETTE = ["#0173b2", "#de8f05", "#029e73", "#d55e00", "#cc78bc"]
_PALETTE += ["#ca9161", "#fbafe4", "#949494", "#ece133", "#56b4e9"]
OURS, PAPER, BOUND, WARNING, REFINED, NEUTRAL = (to_rgb(_PALETTE[k]) for k in (0, 1, 2, 3, 4, 7))
_STYLE = {
    "axes.prop_cycle": cycler(color=_PALETTE),
    "font.family": "DejaVu Sans",  # it comes with Matplotlib, so it is the same everywhere
    "font.size": 10.8,
    "axes.titlesize": 10.8,
    "axes.labelsize": 10.8,
    "xtick.labelsize": 9.9,
    "ytick.labelsize": 9.9,
    "legend.fontsize": 9.9,
    "legend.frameon": True,
    "patch.edgecolor": "white",
}

_DPI = 120
# In an SVG each mark takes about 100 bytes, so a larger cloud of them is embedded as a picture.
_MOST_VECTOR_MARKS = 1000
# Letters as outlines need no font, and a fixed salt gives the same ids in every run.
_SVG_STYLE = {"svg.fonttype": "path", "svg.hashsalt": "epa"}
_COORDINATES = re.compile(r' (?:d|x|y)="[^"]*"')
_BELOW_A_HUNDREDTH = re.compile(r"(?<=\.\d\d)\d+")


def use_style() -> None:
    """The compendium's colour-blind-safe style."""
    plt.style.use(["seaborn-v0_8-whitegrid", _STYLE])


def new_figure(columns: int = 1, height: float = 3.8, *, sharey: bool = False) -> list[Axes]:
    """Axes side by side, in that style."""
    use_style()
    size = (7.5 if columns == 1 else 10.5, height)
    _, axes = plt.subplots(
        1, columns, figsize=size, sharey=sharey, squeeze=False, layout="constrained"
    )
    return list(axes[0])


def publish_figure(name: str, caption: str) -> None:
    """Save the current figure as PNG and SVG, and show it. The caption is also its alt text."""
    figure: Figure = plt.gcf()
    _fix_layout(figure)
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=_DPI, metadata={"Software": None})
    save(f"figures/{name}.png", png.getvalue())
    save(f"figures/{name}.svg", _as_svg(figure))
    plt.close(figure)
    display(Image(png.getvalue(), alt=caption))
    say(f"*{caption}*")


def _fix_layout(figure: Figure) -> None:
    """Find the layout once. Matplotlib would find it, and draw once more, for each format."""
    figure.set_dpi(_DPI)
    if layout := figure.get_layout_engine():
        layout.execute(figure)
        figure.set_layout_engine(None)


def _as_svg(figure: Figure) -> str:
    """The figure, with its coordinates cut to a hundredth of a point."""
    for cloud in figure.findobj(Collection):
        if max(np.shape(cloud.get_offsets())[0], len(cloud.get_paths())) > _MOST_VECTOR_MARKS:
            cloud.set_rasterized(True)
    svg = io.StringIO()
    with plt.style.context(_SVG_STYLE):
        figure.savefig(svg, format="svg", dpi=2 * _DPI, metadata={"Date": None, "Creator": None})
    return _COORDINATES.sub(lambda found: _BELOW_A_HUNDREDTH.sub("", found[0]), svg.getvalue())


def legend_above(ax: Axes, columns: int = 5) -> None:
    """Move the legend, if there is one, out of the data's way."""
    if legend := ax.get_legend():
        ax.legend(
            [handle for handle in legend.legend_handles if handle],
            [text.get_text() for text in legend.get_texts()],
            loc="lower center",
            bbox_to_anchor=(0.5, 1),
            ncols=columns,
            columnspacing=0.7,
            handletextpad=0.3,
            frameon=False,
        )
