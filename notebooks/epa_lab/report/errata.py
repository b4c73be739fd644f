"""Now `paper.errata`."""

import sys

from epa_lab.paper import errata
from epa_lab.paper.errata import *  # noqa: F403

sys.modules[__name__] = errata
