"""Now `paper.printed` and `paper.findings`."""

from epa_lab.paper.findings import *  # noqa: F403
from epa_lab.paper.findings import table_findings as findings  # noqa: F401
from epa_lab.paper.printed import *  # noqa: F403
