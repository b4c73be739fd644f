"""What a measurement left behind: its files, and the record of how they were made.

This is all that a chapter needs of the measuring side, so it imports no solver.
"""

import hashlib
import json
from dataclasses import asdict, dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd

from epa_lab.stage.outputs import project_root, save

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Record:
    """`records/NAME.json`. None stands for unknown. See `docs/measurements.md`."""

    commit: str | None
    uncommitted_changes: bool | None
    date: str | None
    processor: str | None
    versions: dict[str, str]
    parameters: dict[str, Any]
    files: dict[str, str]
    reconstructed: str | None = None

    def to_json(self) -> str:
        return json.dumps({"version": FORMAT_VERSION} | asdict(self), indent=2) + "\n"


@dataclass(frozen=True)
class Stored:
    """A measurement's results. `root` is `outputs/`, or the folder of a run by hand."""

    name: str
    root: Path
    record: Record

    @property
    def parameters(self) -> dict[str, Any]:
        return self.record.parameters

    @property
    def is_committed(self) -> bool:
        """False for results that a chapter has just measured."""
        return self.root == project_root() / "outputs"

    def has(self, path: str) -> bool:
        """Whether this measurement wrote that file or folder. An earlier one does not count."""
        return path in self.record.files

    def table(self, path: str | None = None, **options: Any) -> pd.DataFrame:
        """A CSV file, by default `NAME/results.csv`. A matrix called 007 keeps its name."""
        file = self.root / (path or f"{self.name}/results.csv")
        return pd.read_csv(file, converters={"name": str}, **options)

    def altered(self) -> list[str]:
        """The files and folders that are no longer as the measurement wrote them."""
        files = self.record.files
        return [path for path in files if digest(self.root / path) != files[path]]

    def provenance(self) -> str:
        """A sentence on when it was measured, with which code, and on what."""
        record = self.record
        code = f"commit `{record.commit[:7]}`" if record.commit else "an unknown commit"
        if record.uncommitted_changes:
            code += " plus uncommitted changes"
        sentence = (
            f"Measured on {record.date or 'an unknown date'} with {code}, "
            f"on {record.processor or 'an unknown processor'}."
        )
        if record.reconstructed:
            sentence += " This record was reconstructed afterwards."
        return sentence


def save_table(path: str, table: pd.DataFrame) -> None:
    """For a measurement: what `Stored.table` reads."""
    save(path, table.to_csv(index=False, lineterminator="\n"))


def record_path(name: str, root: Path) -> Path:
    return root / "records" / f"{name}.json"


def exists(name: str) -> bool:
    return record_path(name, project_root() / "outputs").exists()


def read(name: str, root: Path | None = None) -> Stored:
    """The results under `root`, by default the committed ones."""
    root = root or project_root() / "outputs"
    path = record_path(name, root)
    if not path.exists():
        raise FileNotFoundError(f"{name} has not been measured: there is no {path}")
    members = json.loads(path.read_text("utf-8"))
    if (version := members.pop("version", None)) != FORMAT_VERSION:
        raise ValueError(f"{path} has the unknown format version {version}")
    return Stored(name, root, Record(**members))


def read_or_measure(name: str, **parameters: Any) -> Stored:
    """For a chapter: the committed results if every parameter is None, and otherwise new ones."""
    given = {key: value for key, value in parameters.items() if value is not None}
    if not given:
        return read(name)
    # Only a chapter that measures needs the solvers, or depends on them.
    stored: Stored = import_module("epa_lab.study.measure").for_chapter(name, given)
    return stored


def files_under(path: Path) -> list[Path]:
    """The file itself, or all in the folder. Empty if there is neither."""
    return sorted(filter(Path.is_file, [path, *path.rglob("*")]), key=Path.as_posix)


def digest(path: Path) -> str:
    """SHA-256 over the names and contents of `files_under(path)`."""
    total = hashlib.sha256()
    for file in files_under(path):
        total.update(file.relative_to(path).as_posix().encode())
        total.update(hashlib.sha256(file.read_bytes()).digest())
    return total.hexdigest()
