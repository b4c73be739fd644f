"""Now `stage.runner`."""

import sys

from epa_lab.stage import runner
from epa_lab.stage.runner import *  # noqa: F403

if __name__ == "__main__":
    runner.main()
sys.modules[__name__] = runner
