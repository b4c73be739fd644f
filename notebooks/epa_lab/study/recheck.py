"""`python -m epa_lab.study.recheck`: do the stored measurements hold for today's code?"""

import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import click
from ruamel.yaml.error import YAMLError

from epa_lab.stage.outputs import project_root
from epa_lab.study import measure, stored
from epa_lab.study.rechecks import Finding

DIFFERS, UNCHECKED = 1, 2  # the exit statuses


def findings(name: str, clone: Path) -> Iterator[Finding]:
    """On the record first, since that needs no matrices."""
    results = stored.read(name, clone / "outputs")
    parameters = measure.parameters_in(clone / "params.yaml", name)
    if measure.without_places(parameters) != results.parameters:
        yield Finding("", "params.yaml", "differs", "it asks for other parameters: measure again")
    for path in results.altered():
        yield Finding("", f"outputs/{path}", "differs", "it is not as the measurement wrote it")
    folder = clone / parameters["folder"] if "folder" in parameters else None
    yield from measure.module_of(name).recheck(results, folder)


def summary(found: list[Finding]) -> str:
    """Such as "113 of 113 orderings, 5 of 6 reruns hold; 2 certificates are not stored"."""
    absent = Counter(each.kind for each in found if each.verdict == "not stored")
    tried = Counter(each.kind for each in found if each.kind) - absent
    good = Counter(each.kind for each in found if each.verdict in ("holds", "moved"))
    held = ", ".join(f"{good[kind]} of {count} {kind}" for kind, count in tried.items())
    clauses = [f"{count} {kind} are not stored" for kind, count in absent.items()]
    return "; ".join([f"{held} hold", *clauses])


@click.command()
@click.argument("names", nargs=-1, metavar="[NAME]...")
def main(names: tuple[str, ...]) -> None:
    """Measure each stored ordering, verify each stored certificate, and rerun a small sample.

    Without a NAME, do so for every record in outputs/records. The status is 1 if something really
    differs, and otherwise 2 if something could not be checked.
    """
    clone = project_root()
    names = names or tuple(sorted(path.stem for path in clone.glob("outputs/records/*.json")))
    if not names:
        click.echo("There is no record in outputs/records.")
        sys.exit(UNCHECKED)
    differences = 0
    unchecked: dict[str, list[str]] = {}  # the measurements, by cause
    for name in names:
        found = []
        try:
            for finding in findings(name, clone):
                found.append(finding)
                differences += finding.verdict == "differs"
                if finding.verdict in ("moved", "differs"):
                    label = "DIFFERS" if finding.verdict == "differs" else "moved harmlessly"
                    click.echo(f"{name}, {finding.subject}: {label}: {finding.detail}")
        except (OSError, ValueError, YAMLError) as error:
            cause = " ".join(str(error).replace(f"{clone}/", "").split())
            unchecked.setdefault(cause, []).append(name)
        else:
            click.echo(f"{name}: {summary(found)}.")
    if unchecked:
        causes = (f"{' and '.join(group)} ({cause})" for cause, group in unchecked.items())
        click.echo(f"Not rechecked: {', '.join(causes)}.")
    if differences:
        click.echo(f"The stored results do not hold. Real differences: {differences}.")
        sys.exit(DIFFERS)
    if unchecked:
        sys.exit(UNCHECKED)
    click.echo("The stored results hold for today's code.")


if __name__ == "__main__":
    main()
