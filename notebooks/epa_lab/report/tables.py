"""Now `show.tables`."""

import sys

from epa_lab.show import tables
from epa_lab.show.tables import *  # noqa: F403

sys.modules[__name__] = tables
