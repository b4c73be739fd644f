"""A saved graph is read rightly, or refused with an offer that reads it rightly.

For a longer run, with the shares: `PYTHONPATH=tests python tests/tools/formats/test_spellings.py N`
"""

import sys
import warnings
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from spellings import is_right, spelling

from epa_tools import GraphFileError, read_graph

# Spellings that arise once in thousands, such as names of rows and columns that match in part.
RARE_SEEDS = (8507, 11236, 12872, 13308, 13639, 13640, 14005, 15416, 15535, 16007, 19292)


def is_whole(field):
    return str(field).isdigit()


def spells_another_graph(saved):
    """Whether the bytes are the plain spelling of something else, as docs/formats.md lists."""
    rows = saved.rows[saved.headed :]
    if saved.kind in ("list", "long") and set(saved.ends) != {0, 1}:
        # The first two columns are a list of numbered edges, and no header names other ends.
        unnamed = not saved.headed or saved.rows[0][saved.ends[0]] in ("left", "supplier")
        ids = [row[0] for row in rows]
        ascending = all(map(is_whole, ids)) and ids == sorted(set(ids))
        return unnamed and not ascending and all(is_whole(v) for row in rows for v in row[:2])
    return False


def outcome(seed, folder):
    saved, suffix, text = spelling(seed)
    path = folder / f"graph{suffix}"
    path.write_text(text)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        try:
            if is_right(read_graph(path), saved):
                return "read"
            return "another graph's spelling" if spells_another_graph(saved) else "misread"
        except GraphFileError as refusal:
            right = [offer for offer in refusal.offers if is_right(offer.graph, saved)]
        if right and is_right(read_graph(path, **right[0].flags._asdict()), saved):
            return "refused, with the right offer"
    return "refused, without the right offer"


def test_a_saved_graph_is_read_or_offered(tmp_path):
    outcomes = {seed: outcome(seed, tmp_path) for seed in [*range(300), *RARE_SEEDS]}
    faults = ("misread", "refused, without the right offer")
    assert {seed: found for seed, found in outcomes.items() if found in faults} == {}
    assert Counter(outcomes.values())["read"] > len(outcomes) / 2


@pytest.mark.parametrize("far", [0, 0.25])
def test_a_melted_triangle_with_rs_column_names_is_not_two_sets_of_vertices(far, tmp_path):
    rows = [f"{i},V{j},{1 if j - i < 2 else far}\n" for j in range(1, 9) for i in range(1, j + 1)]
    (tmp_path / "melt.csv").write_text("".join(["Var1,Var2,value\n", *rows]))
    with pytest.raises(GraphFileError) as refusal:
        read_graph(tmp_path / "melt.csv")
    first = refusal.value.offers[0].graph
    assert (first.n, first.m) == (8, 28 if far else 7)


if __name__ == "__main__":
    seeds = range(*map(int, sys.argv[1:]))
    with TemporaryDirectory() as folder:
        found = {seed: outcome(seed, Path(folder)) for seed in seeds}
    for name, count in Counter(found.values()).most_common():
        examples = [seed for seed in seeds if found[seed] == name][:40]
        print(f"{count / len(seeds):7.2%} {count:6} {name}", examples if count < 100 else "")
