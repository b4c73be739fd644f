"""Now `examples.samples`."""

import sys

from epa_lab.examples import samples
from epa_lab.examples.samples import *  # noqa: F403

sys.modules[__name__] = samples
