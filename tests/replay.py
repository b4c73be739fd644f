"""`python replay.py FOLDER`: run the executed chapters of this clone again, all in one process.

Each saves to FOLDER, and must say what it said before. This spares a second run of the whole
pipeline the start of a kernel for each stage, which is most of its time.
"""

import json
import os
import sys
from pathlib import Path

from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output


def replay(notebook, shell):
    """The prose and tables that the chapter showed then, and those that it shows now."""
    cells = json.loads(notebook.read_text("utf-8"))["cells"]
    code = [cell for cell in cells if cell["cell_type"] == "code"]
    then = [out.get("data", {}) for cell in code for out in cell["outputs"]]
    shell.reset()
    with capture_output() as now:
        for cell in code:
            shell.run_cell("".join(cell["source"])).raise_error()
    return texts(then), texts(output.data for output in now.outputs)


def texts(outputs):
    return {"".join(data["text/markdown"]) for data in outputs if "text/markdown" in data}


if __name__ == "__main__":
    os.environ |= {"EPA_STAGING": sys.argv[1], "MPLBACKEND": "agg", "LOKY_MAX_CPU_COUNT": "1"}
    sys.path[:0] = [".", "notebooks"]
    shell = InteractiveShell.instance()
    for notebook in sorted(Path("outputs/notebooks").glob("*.ipynb")):
        then, now = replay(notebook, shell)
        assert then <= now, (notebook.name, then - now)
