"""Makes bare `papermill` as strict and as brief with a chapter as the pipeline is.

papermill imports this module through an entry point in `pyproject.toml`, so it uses nothing that
papermill does not. A notebook that imports none of our helpers runs as it always does.
"""

import difflib
import re
import sys
from collections.abc import Collection
from contextlib import suppress
from types import TracebackType
from typing import Any

import yaml
from nbformat import NotebookNode
from papermill.engines import NBClientEngine, papermill_engines
from papermill.exceptions import PapermillException, PapermillExecutionError
from papermill.translators import PythonTranslator

_IMPORTS_HELPERS = re.compile(r"^from (epa_lab|epa_core\.report)\b", re.MULTILINE)
# A number to DVC, which reads YAML 1.2, and text to papermill, which reads YAML 1.1.
_POWER_OF_TEN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+")


class ChapterEngine(NBClientEngine):  # type: ignore[misc]
    @classmethod
    def execute_notebook(cls, nb: NotebookNode, kernel_name: str, **options: Any) -> NotebookNode:
        if any(_IMPORTS_HELPERS.search(cell.source) for cell in nb.cells):
            sys.excepthook = _in_one_line  # a program that catches the error still gets it whole
            _mend_parameters(nb)
        return super().execute_notebook(nb, kernel_name, **options)


def suggestion(name: str, known: Collection[str]) -> str:
    """What to say about a parameter that the notebook does not declare."""
    if guess := difflib.get_close_matches(name, known, n=1):
        return f"did you mean {guess[0]!r}?"
    return f"known: {', '.join(known) or 'none'}"


def describe(error: PapermillExecutionError) -> str:
    """A cell's failure in one line."""
    cause = " ".join(error.evalue.split())
    if error.ename == "ParameterError":
        return cause
    return f"cell {error.exec_count}: {error.ename}: {cause}"


def _mend_parameters(notebook: NotebookNode) -> None:
    """Refuse a name that is not declared, and read each value as `params.yaml` would."""
    cells = {tag: cell for cell in notebook.cells for tag in cell.metadata.get("tags", ())}
    declared = PythonTranslator.inspect(cells["parameters"]) if "parameters" in cells else []
    defaults = {parameter.name: parameter.default for parameter in declared}
    given = dict(notebook.metadata.papermill.get("parameters", {}))
    for name, value in given.items():
        if name in defaults and not defaults[name].startswith(('"', "'")):
            given[name] = _with_numbers(_as_collection(value))
        elif name not in defaults and not name.startswith("PAPERMILL_"):  # `--inject-paths`
            raise PapermillException(f"unknown parameter {name}; {suggestion(name, defaults)}")
    if given:
        cells["injected-parameters"].source = PythonTranslator.codify(given)


def _as_collection(value: Any) -> Any:
    """`-p sizes '[3, 5]'` arrives as text."""
    if isinstance(value, str) and value.startswith(("[", "{")):
        with suppress(yaml.YAMLError):  # the chapter then refuses the text
            return yaml.safe_load(value)
    return value


def _with_numbers(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _with_numbers(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return [_with_numbers(entry) for entry in value]
    return float(value) if isinstance(value, str) and _POWER_OF_TEN.fullmatch(value) else value


def _in_one_line(
    kind: type[BaseException], error: BaseException, traceback: TracebackType | None
) -> None:
    """The traceback of a cell stays in the output notebook."""
    if isinstance(error, PapermillException):
        cause = describe(error) if isinstance(error, PapermillExecutionError) else error
        print(f"error: {cause}", file=sys.stderr)
    else:
        sys.__excepthook__(kind, error, traceback)


papermill_engines.register(None, ChapterEngine)
