"""Now `paper.records`."""

import sys

from epa_lab.paper import records
from epa_lab.paper.records import *  # noqa: F403

sys.modules[__name__] = records
