"""Now `stage.cluster`."""

import sys

from epa_lab.stage import cluster
from epa_lab.stage.cluster import *  # noqa: F403

sys.modules[__name__] = cluster
