"""Now `stage.parameters`."""

import sys

from epa_lab.stage import parameters
from epa_lab.stage.parameters import *  # noqa: F403

sys.modules[__name__] = parameters
