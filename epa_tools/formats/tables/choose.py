"""The one place that decides how a table is read."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from epa_tools.formats.catalogue import FORMATS, read_as
from epa_tools.formats.errors import GraphFileError, NoMatrixError
from epa_tools.formats.offers import Choice, Flags, Offer, distinct
from epa_tools.formats.source import Source
from epa_tools.formats.tables.reading import Fit, Reading
from epa_tools.formats.tables.split import table_of
from epa_tools.formats.tables.table import HEAD

# Formats without a banner, which a file may have though its suffix does not say so.
_UNMARKED = [Reading("metis", Fit.POSSIBLE), Reading("triangle", Fit.POSSIBLE)]
_BY_COLUMNS = ("edgelist", "long")  # what --columns means if no format is given


class _Trial(NamedTuple):
    reading: Reading
    outcome: Offer | GraphFileError


def choose_reading(source: Source, format: str | None) -> Choice:
    """The graph on which all contending readings agree. Otherwise a refusal with the offers."""
    readings = [Reading(format, Fit.CERTAIN)] if format else _readings(source)
    best_fit = max((reading.fit for reading in readings), default=Fit.POSSIBLE)
    least_fit = best_fit if best_fit >= Fit.NAMED else Fit.SUSPECTED
    contenders = [_try(source, reading) for reading in readings if reading.fit >= least_fit]
    rest = [reading for reading in readings if reading.fit < least_fit]
    if best_fit >= Fit.NAMED:  # what nothing speaks for is not worth an offer then
        formats = {trial.reading.format for trial in contenders}
        rest = [reading for reading in rest if reading.fit or reading.format in formats] + _UNMARKED
        rest.sort(key=lambda reading: reading.format not in formats)
    elif len(contenders) > 1 and table_of(source).height > HEAD:  # nor the time, in a long table
        rest = []
    # Any two columns can be read as edges, so that says the least.
    ranked = sorted(
        contenders, key=lambda trial: (trial.reading.format == "edgelist", trial.reading.fit)
    )
    offers = _offers(source, ranked, rest)
    if best_fit >= Fit.LIKELY and (agreed := _agreed(contenders)):
        return Choice(agreed, offers)
    working = distinct(offers)
    cause = _cause(source, contenders, [trial.reading for trial in ranked] + rest, working)
    raise type(cause)(cause.cause, working)


def _readings(source: Source) -> list[Reading]:
    """What every kind of table proposes, with the best fit first."""
    table = table_of(source)
    kinds = [FORMATS[name] for name in (_BY_COLUMNS if source.columns else FORMATS)]
    found = [reading for kind in kinds if kind.propose for reading in kind.propose(source, table)]
    return sorted(found + _UNMARKED, key=lambda reading: -reading.fit)


def _try(source: Source, reading: Reading) -> _Trial:
    """Do just what the reading's flags would do, so that an offer cannot be wrong."""
    flags = Flags(
        format=reading.format,
        columns=[k + 1 for k in reading.columns] if reading.columns else source.columns,
        header=reading.header if source.header is None else source.header,
        fill=source.fill or reading.fill,
    )
    attempt = source.with_options(columns=flags.columns, header=flags.header, fill=flags.fill)
    try:
        graph = read_as(attempt, reading.format)
    except GraphFileError as error:
        return _Trial(reading, error)
    return _Trial(reading, Offer(FORMATS[reading.format].title, flags, graph))


def _agreed(trials: list[_Trial]) -> Offer | None:
    offers = [trial.outcome for trial in trials if isinstance(trial.outcome, Offer)]
    if len(offers) == len(trials) and len(distinct(offers)) == 1:
        return offers[0]
    return None


def _offers(source: Source, tried: list[_Trial], untried: list[Reading]) -> Iterator[Offer]:
    """Every reading that works. One that fails is tried again with each role of the first row."""
    for reading, outcome in chain(tried, (_try(source, reading) for reading in untried)):
        outcomes = [outcome]
        if isinstance(outcome, GraphFileError) and source.header is None:
            roles = (reading._replace(header=header) for header in (True, False))
            outcomes = [_try(source, role).outcome for role in roles]
        yield from (each for each in outcomes if isinstance(each, Offer) and each.graph.m)


def _cause(
    source: Source, contenders: list[_Trial], readings: list[Reading], offers: list[Offer]
) -> GraphFileError:
    """The fault of the file if it is clear what it should be, and otherwise the doubt."""
    faults = [trial.outcome for trial in contenders if isinstance(trial.outcome, GraphFileError)]
    if faults and (len(faults) == len(contenders) or contenders[0].reading.fit >= Fit.NAMED):
        return faults[0]
    doubt = next((f": {reading.doubt}" for reading in readings if reading.doubt), "")
    if not (contenders and offers):
        return source.error(f"this is no table of a known kind{doubt}", kind=NoMatrixError)
    return source.error(f"it is not certain what the rows mean{doubt}")
