"""`make compare`. The exit status is 1 if there is a real difference."""

import sys

from epa_lab.compare.verdict import compare
from epa_lab.stage.outputs import project_root

if __name__ == "__main__":
    lines, different = compare(project_root())
    print("\n".join(lines))
    sys.exit(different)
