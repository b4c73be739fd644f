"""Hold the working `outputs/` against the last commit's, and say what that shows."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from zipfile import BadZipFile

from epa_lab.compare import files
from epa_lab.compare.rules import DIFFERENT, DRAW, Judge, StrictJudge, WeightedJudge

_RESTORE = "To get the committed files back: git restore {}dvc.lock outputs"
_WEIGHTED = ("outputs/tables/weighted.csv", "outputs/metrics/weighted.json")
_SHOWN = 8  # changes listed one by one, of each kind
_UNREADABLE = (OSError, ValueError, KeyError, TypeError, AttributeError, EOFError, BadZipFile)


def compare(root: Path) -> tuple[list[str], bool]:
    """The lines of the report, and whether there is a real difference."""
    if (committed := files.last_commit(root)) is None:
        return ["Not compared: there is no commit with outputs to compare against."], False
    if sections := files.changed_sections(root, committed):
        reason = (
            f"Not compared: the parameters of {', '.join(sections)} are not the committed ones."
        )
        return [reason, _RESTORE.format("params.yaml ")], False

    names, spread = files.pipeline_outputs(root, committed), "outputs/tables/projections.csv"
    now = {name: (root / name).read_bytes() for name in names if (root / name).is_file()}
    if not (changed := [name for name in names if committed.get(name) != now.get(name)]):
        return [
            f"Reproduced: all {len(names)} files of the pipeline are the same to the byte."
        ], False
    judge = Judge(list(files.rows(spread, committed.get(spread, b"")).values()))
    judges: dict[str, Judge] = dict.fromkeys(files.redrawn(committed), StrictJudge())
    judges |= dict.fromkeys(_WEIGHTED, WeightedJudge())
    changes: list[tuple[str, str]] = []
    for name in changed:
        changes += _changes(name, committed, now, judges.get(name, judge))
    try:
        changes += [(DIFFERENT, text) for text in files.unsupported(root)]
    except _UNREADABLE as error:
        changes.append((DIFFERENT, f"a labelling or a certificate cannot be read: {error}"))
    return _report(changes, f"{len(changed)} of {len(names)}", judge.share)


def _changes(
    name: str, committed: dict[str, bytes], now: dict[str, bytes], judge: Judge
) -> Iterator[tuple[str, str]]:
    """The kind and the description of each change in one file."""
    short, table = name.removeprefix("outputs/"), f"{name.rpartition('.')[0]}.csv"
    if name not in now or name not in committed:
        yield DIFFERENT, f"{short} is {'new' if name in now else 'missing'}"
    elif name == table or short.startswith("metrics/"):
        try:
            yield from _changed_cells(short, committed[name], now[name], judge)
        except _UNREADABLE as error:
            yield DIFFERENT, f"{short} cannot be read: {error!r}"
    elif table in committed and committed[table] == now.get(table):
        yield DIFFERENT, f"{short} has changed, though its table has not"
    elif isinstance(judge, StrictJudge) and name.endswith(".md"):
        yield DIFFERENT, f"{short} has changed, though it only quotes stored results"


def _changed_cells(name: str, old: bytes, new: bytes, judge: Judge) -> Iterator[tuple[str, str]]:
    before, after = files.rows(name, old), files.rows(name, new)
    for key in {**before, **after}:
        place = ", ".join(filter(None, [Path(name).name.removesuffix(".csv"), *key]))
        if key not in before or key not in after:
            yield DIFFERENT, f"{place}: the row is {'new' if key in after else 'missing'}"
        elif before[key].keys() != after[key].keys():
            yield DIFFERENT, f"{name} has other columns"
            return
        else:
            for column, kind in judge.changes(key[0], before[key], after[key]):
                yield kind, f"{place}: {column} {before[key][column]} -> {after[key][column]}"


def _report(changes: list[tuple[str, str]], touched: str, share: float) -> tuple[list[str], bool]:
    counts = Counter(kind for kind, _ in changes)
    real = counts.pop(DIFFERENT, 0)
    lines = [f"NOT reproduced. Real differences: {real}." if real else "Reproduced."]
    lines += _listed(changes, DIFFERENT, _SHOWN)
    moved = ", ".join(f"{kind} ({count})" for kind, count in counts.items()) or "none"
    lines.append(f"{touched} files changed. Values that moved harmlessly: {moved}.")
    if counts[DRAW]:
        lines.append(f"A width may move by its spread over seeds, or by the mean one, {share:.1%}:")
        lines += _listed(changes, DRAW, _SHOWN // 2)
    return [*lines, _RESTORE.format("")], bool(real)


def _listed(changes: list[tuple[str, str]], wanted: str, most: int) -> list[str]:
    lines = [f"  {text}" for kind, text in changes if kind == wanted]
    return (
        lines if len(lines) <= most else [*lines[: most - 1], f"  and {len(lines) - most + 1} more"]
    )
