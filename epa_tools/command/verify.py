"""`epa verify`: check a certificate against a matrix."""

import json
import sys
import zipfile
from pathlib import Path
from typing import Any

import click

import epa_tools
from epa_tools.command.reading import PATH, read, reading_options
from epa_tools.command.refusal import refusing


@click.command()
@click.argument("files", type=PATH, nargs=-1, metavar="FILE CERTIFICATE")
@click.option("--certificate", type=PATH, hidden=True)  # as `epa solve` spells it
@reading_options
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")
def verify(files: tuple[Path, ...], as_json: bool, **options: Any) -> None:
    """Check that CERTIFICATE proves its lower bound for the matrix or graph in FILE.

    The certificate comes from `epa solve FILE --certificate CERTIFICATE`. Give the same options
    for reading as then. The exit status is 0 if the proof holds, and 1 if it does not.
    """
    paths = [*files, *filter(None, [options["certificate"]])]
    if len(paths) != 2:
        raise click.UsageError("give the matrix and the certificate")
    file, certificate = paths[::-1] if _is_certificate(paths[0]) else paths
    with refusing(file):
        if not certificate.is_file():
            raise ValueError(f"{certificate}: no such file")
        graph = read(file, options)
        from epa_tools.formats.source import printable

        try:
            bound, reason = epa_tools.verify_certificate(certificate, graph), None
        except ValueError as error:
            bound, reason = None, printable(str(error))
    if as_json:
        report = {"version": 1, "n": graph.n, "m": graph.m, "verified": reason is None}
        click.echo(json.dumps(report | {"lower_bound": bound, "reason": reason}))
    elif reason is None:
        click.echo(f"Verified: every ordering has a bandwidth of at least {bound}.")
    else:
        click.echo(f"Not verified: {reason}")
        click.echo("A certificate holds for one matrix, with its rows in one order.", err=True)
    sys.exit(0 if reason is None else 1)


def _is_certificate(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return "claim.npy" in archive.namelist()
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False
