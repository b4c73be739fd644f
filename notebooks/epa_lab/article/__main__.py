"""`python -m epa_lab.article FILE.pdf`: set the article from the results in `outputs/`."""

import argparse
import json
from pathlib import Path

import typst

from epa_lab.article import facts
from epa_lab.stage.outputs import project_root
from epa_tools.files import write_atomically


def build(root: Path) -> bytes:
    """The PDF. It uses only the fonts that come with Typst, so each machine sets it alike."""
    return typst.compile(
        str(root / "notebooks" / "epa_lab" / "article" / "text.typ"),
        root=str(root),
        sys_inputs={"facts": json.dumps(facts.gather(root / "outputs"))},
        ignore_system_fonts=True,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    write_atomically(parser.parse_args().file, build(project_root()))
