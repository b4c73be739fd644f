"""`python -m epa_lab.study.measure NAME`: run a measurement, and store it with its record.

The measurement NAME is the section NAME of `params.yaml` and the module `epa_lab.study.NAME`:

`measure(**parameters)`
    Saves all that its chapter needs, through `outputs.save`. A parameter `folder` arrives as a
    `Path`. A parameter with a default may be left out of the section.
`SAMPLE`
    Quick values of the parameters, for a chapter that is given only some of them.
`recheck(stored, folder)`
    Yields a `rechecks.Finding` for each thing that it tries with today's code.
"""

import inspect
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType
from typing import Any

import click
from ruamel.yaml.error import YAMLError

from epa_lab.stage import outputs
from epa_lab.stage.parameters import ParameterError, check
from epa_lab.stage.runner import read_section
from epa_lab.study import origin, stored
from epa_lab.study.stored import Record, Stored
from epa_tools.files import write_atomically
from epa_tools.formats.errors import GraphFileError

# These say where things are on one machine, and not what is measured. No record holds them.
PLACES = ("folder", "scheduler")
_KINDS: dict[type, tuple[str, tuple[type, ...]]] = {
    bool: ("true or false", (bool,)),
    int: ("a number", (int, float)),
    float: ("a number", (int, float)),
    str: ("text", (str,)),
    list: ("a list", (list, tuple)),
    dict: ("a mapping", (dict,)),
}


def module_of(name: str) -> ModuleType:
    path = f"epa_lab.study.{name}"
    if not (name.isidentifier() and find_spec(path) and hasattr(import_module(path), "SAMPLE")):
        raise ValueError(f"there is no measurement {name!r}")
    return import_module(path)


def parameters_in(file: Path, name: str) -> dict[str, Any]:
    """The measurement's section of a file of parameters."""
    declared = inspect.signature(module_of(name).measure).parameters
    optional = [key for key, facts in declared.items() if facts.default is not facts.empty]
    return read_section(file, name, declared, optional)


def without_places(parameters: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in parameters.items() if key not in PLACES}


def for_chapter(name: str, given: dict[str, Any]) -> Stored:
    """Measure into the folder where the chapter saves, which by hand is never `outputs/`."""
    root = Path(os.environ.get(outputs.STAGING) or outputs.project_root() / "scratch")
    try:
        return run(name, module_of(name).SAMPLE | given, root)
    except GraphFileError as error:
        raise ParameterError(f"folder: {error}") from None


def run(name: str, parameters: dict[str, Any], root: Path) -> Stored:
    """Nothing under `root` changes unless the measurement succeeds."""
    module = module_of(name)
    _check(parameters, module.SAMPLE)
    arguments = dict(parameters)
    if "folder" in arguments:
        arguments["folder"] = outputs.project_root() / arguments["folder"]
    commit, changed = origin.commit()
    if commit is None or changed:
        print("  The code is not that of a commit, and the record will say so.", file=sys.stderr)
    code = origin.code_digest()
    with _saving_aside() as draft:
        module.measure(**arguments)
        if origin.code_digest() != code:
            raise ValueError(f"the code changed while {name} was measured, so nothing is stored")
        record = Record(
            commit=commit,
            uncommitted_changes=changed,
            date=datetime.now(UTC).date().isoformat(),
            processor=origin.processor(parameters.get("scheduler", "")),
            versions=origin.versions(),
            parameters=without_places(parameters),
            files={path: stored.digest(draft / path) for path in _entries(draft)},
        )
        _publish(name, record, draft, root)
    return stored.read(name, root)


def _check(parameters: dict[str, Any], sample: dict[str, Any]) -> None:
    for key, value in parameters.items():
        kind, types = _KINDS.get(type(sample.get(key)), ("", (object,)))
        if not isinstance(value, types):
            raise ParameterError(f"{key} must be {kind}, not {value!r}")
    check(**{key: parameters[key] for key in ("seed", "effort", "tol") if key in parameters})


@contextmanager
def _saving_aside() -> Iterator[Path]:
    """Meanwhile, `outputs.save` writes to a temporary folder."""
    before = os.environ.get(outputs.STAGING)
    with TemporaryDirectory() as draft:
        os.environ[outputs.STAGING] = draft
        try:
            yield Path(draft)
        finally:
            del os.environ[outputs.STAGING]
            if before is not None:
                os.environ[outputs.STAGING] = before


def _entries(draft: Path) -> list[str]:
    """Files such as `large/results.csv`, and folders such as `large/orders`."""
    paths = (file.relative_to(draft) for file in stored.files_under(draft))
    return sorted({"/".join(path.parts[:2]) for path in paths})


def _publish(name: str, record: Record, draft: Path, root: Path) -> None:
    """Replace the last run's files. The record goes last, so a cut-off copy shows as altered."""
    owned = set(record.files)
    if stored.record_path(name, root).exists():
        owned |= set(stored.read(name, root).record.files)
    for file in stored.files_under(draft):
        write_atomically(root / file.relative_to(draft), file.read_bytes())
    for path in owned:
        for file in stored.files_under(root / path):
            if not (draft / file.relative_to(root)).exists():
                file.unlink()
    write_atomically(stored.record_path(name, root), record.to_json())


@click.command()
@click.argument("name")
@click.option("--params", type=click.Path(path_type=Path), help="In place of params.yaml.")
@click.option("--into", type=click.Path(path_type=Path), help="In place of outputs/.")
def main(name: str, params: Path | None, into: Path | None) -> None:
    """Run the measurement NAME with its section of params.yaml, and store it in outputs/."""
    try:
        clone = outputs.project_root()
        parameters = parameters_in(params or clone / "params.yaml", name)
        click.echo(f"{name}: {run(name, parameters, into or clone / 'outputs').provenance()}")
    except KeyboardInterrupt:
        click.echo(f"error: {name} was interrupted; its old results are untouched", err=True)
        sys.exit(130)
    except (OSError, ValueError, YAMLError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
