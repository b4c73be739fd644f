"""Now `show.plots` and `paper.figures`."""

from epa_lab.paper.figures import *  # noqa: F403
from epa_lab.show.plots import *  # noqa: F403
