"""Now `show.drawing`."""

from epa_lab.show.drawing import *  # noqa: F403
