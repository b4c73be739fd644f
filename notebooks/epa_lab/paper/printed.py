"""The paper's printed tables, and how ours compare with them."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from epa_lab.show import tables
from epa_lab.stage.outputs import one_run, project_root, save, save_metrics

# Our relative threshold for a printed OPT_SDP. The paper states no precision for its tables: this
# is the one that it claims for Conjecture 1.
PAPER_TOLERANCE = 1e-4
PRINTED_HALF_UNIT = 5e-5  # it prints four decimals

TABLES = tuple(f"tables/table{k}.csv" for k in (1, 2, 3, 4))  # ours, as results to read

# Each printed column, in the paper's order: our column for it, and its heading.
PRINTED_COLUMNS = {
    "paper_n": ("n", "n"),
    "paper_gbp": ("opt_gbp", "OPT_GBP"),
    "paper_epa": ("opt_epa", "OPT_EPA"),
    "paper_sdp": ("sdp_upper", "OPT_SDP"),
    "paper_lemma6": ("lemma6", "Lemma 6"),
    "paper_conjecture1": ("conjecture1", "Conjecture 1"),
    "paper_angle_pi": ("angle_pi", "pi/(3n)"),
    "paper_angle_beta": ("angle_beta", "beta"),
    "paper_bound_pi": ("bound_pi", "bound with pi"),
    "paper_bound_beta": ("bound_beta", "bound with beta"),
}
_FLAGS = {"amended": "amended", "reconstructed": "stand-in", "not in the paper": "not printed"}
_LEGEND = (
    "The numbers are ours. One in bold differs from the paper's, which follows in parentheses. "
    "OPT_SDP is the upper end of its certified interval, and differs if the printed value is "
    "further from that interval than our threshold, a relative 1e-4."
)


def printed_table(number: int) -> pd.DataFrame:
    """The paper's table, with `paper_` before the name of each printed column."""
    printed = pd.read_csv(project_root() / "data" / f"paper_table{number}.csv").convert_dtypes()
    if "identity" not in printed:
        printed["identity"] = "as printed"
    own = ("instance", "identity")
    return printed.rename(columns=lambda name: name if name in own else f"paper_{name}")


def compare(ours: pd.DataFrame, number: int) -> pd.DataFrame:
    """Add the printed columns, and a verdict on each printed OPT_SDP."""
    table = ours.merge(printed_table(number), on="instance", how="left")
    table["identity"] = table.identity.fillna("not in the paper")
    printed = table.paper_sdp.astype(float)
    distance = (printed - printed.clip(table.sdp_lower, table.sdp_upper)).abs()
    verdicts = {
        "not in the paper": printed.isna(),
        "not identifiable": table.identity == "reconstructed",
        "differs": distance > PAPER_TOLERANCE * printed + PRINTED_HALF_UNIT,
        "undecided": ~table.converged | (table.gap > PAPER_TOLERANCE),
    }
    table["sdp_verdict"] = np.select(list(verdicts.values()), list(verdicts), "reproduced")
    return table


def publish(table: pd.DataFrame, number: int) -> None:
    """Save a compared table as CSV, and show and save it in the shape that the paper gives it."""
    shaped = in_printed_shape(table, number)
    headings = {name: name.replace("bound", "Bound") for name in shaped}
    # Programs may read the other columns by position, so those added later go last.
    last = ("embedding", "refined_without_sdp", "bound_program")
    columns = sorted(table, key=lambda name: name in last)
    tables.save_csv(f"table{number}", table[columns])
    tables.publish_view(f"table{number}", shaped, headings, legend=_LEGEND)


def in_printed_shape(table: pd.DataFrame, number: int) -> pd.DataFrame:
    """Our numbers as text, under the paper's headings, with those that differ marked."""
    shaped = pd.DataFrame({"Instance": flagged_names(table)})
    for printed, (ours, heading) in PRINTED_COLUMNS.items():
        if printed in table:
            mine, theirs = as_printed(table[ours]), as_printed(table[printed])
            differs = table.sdp_verdict == "differs" if printed == "paper_sdp" else mine != theirs
            differs &= table.index.isin(comparable(table).index)
            shaped[heading] = mine.mask(differs, "**" + mine + "** (" + theirs + ")")
    shaped.loc[~table.converged, "OPT_SDP"] += " unconverged"
    if number <= 2:  # these name a graph by its n alone
        shaped["n"] += _flags(table)
        del shaped["Instance"]
    return shaped


def flagged_names(table: pd.DataFrame) -> pd.Series:
    """The instances, with a word on each graph that is not the paper's as printed."""
    return table.instance + _flags(table)


def _flags(table: pd.DataFrame) -> pd.Series:
    return table.identity.map(lambda kind: f" ({_FLAGS[kind]})" if kind in _FLAGS else "")


def as_printed(column: pd.Series) -> pd.Series:
    """Whole numbers as they are, and others to four decimals."""
    form = "{:.0f}" if pd.api.types.is_integer_dtype(column) else "{:.4f}"
    return column.astype(float).map(lambda value: "" if np.isnan(value) else form.format(value))


def confirms_decimals(table: pd.DataFrame) -> pd.Series:
    """Whether both ends of the interval round to the printed OPT_SDP."""
    return (table.sdp_lower.round(4) == table.paper_sdp) & (
        table.sdp_upper.round(4) == table.paper_sdp
    )


def comparable(table: pd.DataFrame) -> pd.DataFrame:
    """The rows whose graph is the paper's."""
    return table[table.identity.isin(["as printed", "amended"])]


def decided(table: pd.DataFrame) -> pd.DataFrame:
    """The comparable rows whose interval is narrow enough to judge the printed values by."""
    return comparable(table[table.sdp_verdict != "undecided"])


def wider_rows(rows: pd.DataFrame, embeddings: pd.DataFrame) -> dict[str, int]:
    """How many of our bands are wider than the paper's, and what other embeddings do there.

    A row is matched if the median width from some optimal embedding is at most the paper's.
    """
    same = comparable(rows)
    wider = same[same.opt_epa > same.paper_epa].set_index("instance").paper_epa
    optimal = embeddings[embeddings.converged.astype(bool)]
    best = optimal.groupby("instance")["median"].min().reindex(wider.index).dropna()
    matched = best <= wider[best.index]
    return {"wider": len(wider), "wider_studied": len(best), "wider_matched": int(matched.sum())}


def other_bounds(table: pd.DataFrame) -> pd.Series:
    """The instances for which a printed bound of Lemma 7 is not ours."""
    rows = decided(table)
    same = (rows.bound_pi == rows.paper_bound_pi) & (rows.bound_beta == rows.paper_bound_beta)
    return rows.instance[~same]


def save_results(table: pd.DataFrame, stage: str) -> None:
    """Write a table's labellings, one instance to a line, and its metrics."""
    members = ['"version": 1']
    for column in table.columns.intersection(["order", "refined_order"]):
        lines = [
            f'    "{name}": {json.dumps(order)}'
            for name, order in table[["instance", column]].to_numpy()
        ]
        members.append(f'"{column}s": {{\n' + ",\n".join(lines) + "\n  }")
    save(f"labellings/{stage}.json", "{\n  " + ",\n  ".join(members) + "\n}\n")
    save_metrics(
        stage,
        rows=len(table),
        converged=table.converged.sum(),
        # In parts per billion, since `dvc metrics` rounds to five decimals.
        largest_gap_ppb=float(f"{table.gap.max() * 1e9:.2g}"),
        epa_optimal=(table.opt_epa == table.opt_gbp).sum(),
        mean_epa_over_optimum=round((table.opt_epa / table.opt_gbp).mean(), 4),
        sdp_values_that_differ=(table.sdp_verdict[table.identity != "amended"] == "differs").sum(),
    )


def load_all_tables(folder: Path | None = None) -> pd.DataFrame:
    """Tables 1 to 4 in one frame, with their number in the column `table`."""
    folder = folder or one_run(*TABLES)
    parts = [tables.load_table(f"table{k}", folder).assign(table=k) for k in (1, 2, 3, 4)]
    return pd.concat(parts, ignore_index=True)
