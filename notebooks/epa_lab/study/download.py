"""`python -m epa_lab.study.download FOLDER`: fetch the matrices of the study."""

import gzip
import io
import re
import sys
import tarfile
import tempfile
import zlib
from contextlib import suppress
from pathlib import Path

import click

from epa_lab.study.collection import load, published
from epa_lab.study.fetching import DownloadError, UnavailableError, fetch
from epa_tools.files import write_atomically
from epa_tools.formats.errors import GraphFileError, printable

COLLECTION = "https://sparse.tamu.edu/MM"
# Of an archive, packed and unpacked. The benchmark's matrices have under 100,000 entries each.
MAX_BYTES = 2**25


def download(folder: Path, name: str, base: str) -> bool:
    """Make `folder/name.mtx` a file that `load` accepts, and say whether that took a download."""
    if not re.fullmatch(r"\w[\w-]*", name, re.ASCII):
        raise DownloadError("a name has only letters, digits, _ and -, as in 494_bus")
    with suppress(GraphFileError):
        load(folder, name)
        return False
    packed = fetch(f"{base.rstrip('/')}/HB/{name}.tar.gz", MAX_BYTES)
    content = _member(packed, f"{name}/{name}.mtx")
    _check(content, name)
    write_atomically(folder / f"{name}.mtx", content)
    return True


def _member(packed: bytes, path: str) -> bytes:
    """One file of a tar.gz archive, read in memory, so that no path in it reaches the disk."""
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(packed)) as stream:
            unpacked = _limited(stream, "the unpacked archive")
        with tarfile.open(fileobj=io.BytesIO(unpacked), mode="r:") as archive:
            for member in archive:
                wanted = member.isfile() and member.name.removeprefix("./") == path
                if wanted and isinstance(file := archive.extractfile(member), io.BufferedIOBase):
                    return _limited(file, path)
    except (OSError, EOFError, zlib.error, tarfile.TarError) as error:
        raise DownloadError(f"the download is not a whole tar.gz archive: {error}") from error
    raise DownloadError(f"the archive holds no file {path}")


def _limited(stream: io.BufferedIOBase, what: str) -> bytes:
    content = stream.read(MAX_BYTES + 1)
    if len(content) > MAX_BYTES:
        raise DownloadError(f"{what} is over the limit of {MAX_BYTES:,} bytes")
    return content


def _check(content: bytes, name: str) -> None:
    # `load` would unpack a gzip file in the matrix's place, past the limit here.
    if not content.lower().startswith(b"%%matrixmarket"):
        raise DownloadError(f"the archive's {name}.mtx is not a Matrix Market file")
    with tempfile.TemporaryDirectory() as scratch:
        draft = Path(scratch) / f"{name}.mtx"
        draft.write_bytes(content)
        try:
            load(scratch, name)
        except GraphFileError as error:
            cause = str(error).removeprefix(f"{draft}: ")
            raise DownloadError(f"the archive's {name}.mtx: {cause}") from error


@click.command()
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@click.argument("names", nargs=-1, metavar="[NAME]...")
@click.option(
    "--url",
    default=COLLECTION,
    show_default=True,
    metavar="BASE",
    help="The archives are at BASE/HB/NAME.tar.gz.",
)
def main(folder: Path, names: tuple[str, ...], url: str) -> None:
    """Fetch HB/NAME from the SuiteSparse Matrix Collection, as FOLDER/NAME.mtx.

    Without a NAME, fetch all of data/harwell_boeing.csv. A matrix in that table is kept only if
    its n and m agree. Good files that are already there are skipped.
    """
    if not url.lower().startswith(("http://", "https://")):
        raise click.BadParameter("it must start with http:// or https://", param_hint="--url")
    try:
        table = list(published()["name"])
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise click.ClickException(str(error)) from error
    wanted = list(dict.fromkeys(names or table))
    failed = []
    for place, name in enumerate(wanted):
        try:
            outcome = "downloaded" if download(folder, name, url) else "already there"
        except UnavailableError as error:
            untried = len(wanted) - place - 1
            cause = printable(f"{name}: {error}; {untried} more were not tried")
            raise click.ClickException(cause) from error
        except (DownloadError, OSError) as error:
            failed.append(name)
            click.echo(printable(f"{name}: {error}"), err=True)
        else:
            caveat = "" if name in table else " (not in the table, so n and m are unchecked)"
            click.echo(f"{name}: {outcome}{caveat}")
    if failed:
        click.echo(
            printable(f"{len(failed)} of {len(wanted)} failed: {' '.join(failed)}"), err=True
        )
        sys.exit(1)


if __name__ == "__main__":
    main()
