"""Now `stage.parallel`."""

import sys

from epa_lab.stage import parallel
from epa_lab.stage.parallel import *  # noqa: F403

sys.modules[__name__] = parallel
