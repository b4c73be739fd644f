"""Labels that betray a misreading, whichever reading gave them."""

import re
from dataclasses import replace
from itertools import chain

from epa_tools.formats.errors import GraphFileError, printable
from epa_tools.formats.numerals import vertex_number
from epa_tools.formats.offers import Choice, distinct
from epa_tools.formats.source import Source

# A number with a separator, a bracket or a remark after it: what is left of a row split wrongly.
_NUMBER_AND_MORE = re.compile(r"[(\[{]?(\d+)[\s,;(#%\]}]")


def vetted(source: Source, choice: Choice) -> Choice:
    """Refuse a label such as `7(2.5)` beside `7`, and point out other names among numbers."""
    graph = choice.taken.graph
    words = [label for label in graph.labels or () if isinstance(label, str)]
    numbers = {word for word in words if word.isdigit() and vertex_number(word) is not None}
    others = [word for word in words if word not in numbers] if numbers else []
    if not others:
        return choice
    for word in others:
        if (found := _NUMBER_AND_MORE.match(word)) and found[1] in numbers:
            cause = source.error(f"{word[:40]!r} may be more than a label, since {found[1]} is one")
            raise GraphFileError(cause.cause, distinct(chain([choice.taken], choice.others)))
    like_numbers = [word for word in others if word[:1].isdigit()]
    if not like_numbers and len(others) >= len(numbers):  # names, of which some are numbers
        return choice
    odd = (like_numbers or others)[0]
    text = f"{source.name}: the labels mix numbers and names: {min(numbers)} and {odd[:40]!r}"
    graph = replace(graph, notices=(*graph.notices, printable(text)))
    return choice._replace(taken=choice.taken._replace(graph=graph))
