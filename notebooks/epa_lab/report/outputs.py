"""Now `stage.outputs`."""

import sys

from epa_lab.stage import outputs
from epa_lab.stage.outputs import *  # noqa: F403

sys.modules[__name__] = outputs
