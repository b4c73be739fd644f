"""Now `paper.solutions`."""

import sys

from epa_lab.paper import solutions
from epa_lab.paper.solutions import *  # noqa: F403

sys.modules[__name__] = solutions
