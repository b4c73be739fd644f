"""Now `examples.banded`."""

import sys

from epa_lab.examples import banded
from epa_lab.examples.banded import *  # noqa: F403

sys.modules[__name__] = banded
