"""Where a notebook reads and writes."""

import json
import os
from pathlib import Path
from typing import Any

from epa_tools.files import write_atomically

# The runner names a staging folder in this variable, and publishes it if the notebook succeeds.
STAGING = "EPA_STAGING"


def project_root() -> Path:
    """The clone: papermill starts in it, and JupyterLab in the notebook's own folder."""
    for folder in (Path.cwd(), *Path.cwd().parents):
        if (folder / "data" / "paper_table1.csv").exists():
            return folder
    raise FileNotFoundError("run this inside a clone of the compendium: data/ was not found")


def save(name: str, content: str | bytes) -> Path:
    """Write `outputs/<name>` under the pipeline, and `scratch/<name>` in any other run."""
    write_atomically(path := _destination() / name, content)
    return path


def make_folder(name: str) -> None:
    """For a folder that a stage owns, and that its parameters may leave empty."""
    (_destination() / name).mkdir(parents=True, exist_ok=True)


def _destination() -> Path:
    return Path(os.environ.get(STAGING) or project_root() / "scratch")


def save_metrics(stage: str, **metrics: Any) -> None:
    """A stage's headline numbers, for `dvc metrics`."""
    text = json.dumps(metrics, indent=2, default=lambda number: number.item())
    save(f"metrics/{stage}.json", text + "\n")


def source(name: str) -> Path:
    """The file to read: `outputs/<name>`, or outside the pipeline `scratch/<name>` if it exists."""
    by_hand = project_root() / "scratch" / name
    if os.environ.get(STAGING) or not by_hand.exists():
        return project_root() / "outputs" / name
    print(f"Reading scratch/{name}, from a run by hand. Delete it to read outputs/{name}.")
    return by_hand


def load_metrics(stage: str) -> dict[str, Any]:
    """The metrics that an earlier stage published."""
    return json.loads(source(f"metrics/{stage}.json").read_text())
