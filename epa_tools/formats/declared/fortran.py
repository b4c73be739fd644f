"""Fortran's formatted input: where the fields of a line are, and what number each holds."""

import re
from typing import NamedTuple

_ITEM = re.compile(
    r",|(?P<open>\d{0,4})\(|\)|(?P<scale>[+-]?\d{1,2})P|(?P<skip>\d{0,3})X|B[NZ]"
    r"|(?P<repeat>\d{0,4})(?P<kind>I|E[SN]?|D|F|G)(?P<width>[1-9]\d{0,2})"
    r"(?:\.(?P<decimals>\d{1,2}))?(?:E\d)?"
)
_REAL = re.compile(r"([+-]?)(\d*)(\.\d*)?(?:[EDQ]([+-]?\d{1,4})|([+-]\d{1,4}))?", re.IGNORECASE)
_MOST_ITEMS = 10_000  # of a line, which in these files has 80 characters


class Field(NamedTuple):
    """Columns `start` to `stop`. `decimals` is None for an integer."""

    start: int
    stop: int
    decimals: int | None
    scale: int


def layouts(text: str) -> tuple[list[Field], list[Field]] | None:
    """The fields of the first line and of later ones, or None if the format is not understood.

    On a later line Fortran resumes at the last group of the outermost level.
    """
    groups: list[tuple[int, list[re.Match[str]]]] = [(1, [])]
    at = resume = 0
    while at < len(text):
        if not (item := _ITEM.match(text, at)):
            return None
        at = item.end()
        if item["open"] is not None:
            resume = len(groups[-1][1]) if len(groups) == 2 else resume
            groups.append((int(item["open"] or 1), []))
        elif item[0] == ")":
            repeat, items = groups.pop()
            if not groups or len(groups[-1][1]) + repeat * len(items) > _MOST_ITEMS:
                return None
            groups[-1][1].extend(items * repeat)
        else:
            groups[-1][1].extend([item] * int(item["repeat"] or 1))
    items = groups[0][1]
    first = _fields(items, 0)
    later = _fields(items[resume:], first[-1].scale) if first else []
    return (first, later) if later and len(groups) == 1 else None


def _fields(items: list[re.Match[str]], scale: int) -> list[Field]:
    fields, at = [], 0
    for item in items:
        if item["scale"]:
            scale = int(item["scale"])
        elif item["skip"] is not None:
            at += int(item["skip"] or 1)
        elif item["kind"]:
            decimals = None if item["kind"] == "I" else int(item["decimals"] or 0)
            fields.append(Field(at, at := at + int(item["width"]), decimals, scale))
    return fields


def spelled_out(word: str, field: Field) -> str:
    """The number in a field as Python spells it. What is no number is returned as it is."""
    match = _REAL.fullmatch(word)
    if field.decimals is None or not match or not (match[2] or (match[3] or ".")[1:]):
        return word
    sign, digits, fraction, *exponents = match.groups("")
    # A scale factor such as 1P applies, on input, only to a number without an exponent.
    exponent = int("".join(exponents) or -field.scale) - (0 if fraction else field.decimals)
    return f"{sign}{digits}{fraction}e{exponent}"
