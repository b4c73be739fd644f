"""One graph of any collection, shuffled, with the settings of what is run on it."""

import hashlib
import json
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, TypeAlias, TypeVar

import numpy as np

from epa_core.arrays import Ints
from epa_core.graph import Graph
from epa_core.labelling import invert
from epa_lab.stage.outputs import project_root
from epa_lab.study import origin
from epa_lab.study.resume import resumable_map

Result = TypeVar("Result")
Row: TypeAlias = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Task:
    """`graph` has the file's numbering, which is often good already. Methods get `shuffled`."""

    name: str
    graph: Graph
    seed: int
    settings: dict[str, Any]

    def __str__(self) -> str:
        return self.name

    @cached_property
    def rows(self) -> Ints:
        """The file's row, from 0, of each vertex of `shuffled`."""
        return invert(np.random.default_rng(self.seed).permutation(self.graph.n))

    @cached_property
    def shuffled(self) -> Graph:
        return self.graph.renumbered(invert(self.rows))

    def timed(self, method: Callable[..., Result], **options: Any) -> tuple[Result, float]:
        """`method(shuffled, seed, **options)` and its CPU seconds. A run cut by Ctrl-C is lost."""
        graph, start = self.shuffled, time.process_time()
        result = method(graph, self.seed, **options)
        if getattr(result, "status", None) == "interrupted":
            raise KeyboardInterrupt
        return result, round(time.process_time() - start, 2)

    def bandwidth(self, order: Ints) -> int:
        """That of an order of `shuffled`, measured on the file's own graph."""
        return self.graph.bandwidth(invert(self.rows[order]))

    def fingerprint(self) -> str:
        """Changes with the matrix, the seed and the settings."""
        text = json.dumps([self.graph.n, self.seed, self.settings])
        return hashlib.sha256(text.encode() + self.graph.edges.tobytes()).hexdigest()


def run_all(
    function: Callable[[Task], Row],
    tasks: Sequence[Task],
    folder: str,
    cost: Callable[[Task], float] = lambda task: task.graph.n,
    scheduler: str = "",
) -> list[Row]:
    """Run the tasks whose results are not in `scratch/<folder>` yet, and save each at once.

    A record names one commit and one machine for all its rows. So a saved result counts only if
    all our code, the libraries and the kind of processor are as they were.
    """
    code = origin.code_digest()
    made_by = f"{function.__module__}.{function.__name__} {code} {origin.processor(scheduler)}"
    return resumable_map(
        partial(_with_code, code, function),
        tasks,
        project_root() / "scratch" / folder,
        lambda task: f"{task.fingerprint()} {made_by}",
        cost,
        scheduler,
    )


def _with_code(code: str, function: Callable[[Task], Row], task: Task) -> Row:
    """A worker on a cluster may have another checkout, and a local one may see an edit."""
    row = function(task)
    if origin.code_digest() != code:
        raise ValueError(f"{task} ran with other code or libraries than the study began with")
    return row
