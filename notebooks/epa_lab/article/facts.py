"""Each number that the article states, under the name by which `text.typ` asks for it."""

import json
import re
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from epa_lab.paper.printed import PAPER_TOLERANCE, comparable

Facts: TypeAlias = dict[str, Any]

_MISSING = "(not tested)"  # stands for a figure that the parameters do not reach
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def gather(outputs: Path) -> Facts:
    """All facts, by the part of the article that states them."""
    tables = pd.concat([_table(outputs, f"table{k}") for k in (1, 2, 3, 4)], ignore_index=True)
    return {
        "sdp": _sdp_values(tables, _table(outputs, "certificates")),
        "epa": _orderings(tables, _metrics(outputs, "projections")),
        "path": _conjecture(_table(outputs, "conjecture1", conjectured=str, exact=str)),
        "checks": _lemmas(_table(outputs, "lemmas"), _metrics(outputs, "lemmas")),
        "benchmark": _benchmark(pd.read_csv(outputs / "harwell_boeing" / "results.csv")),
        "beyond": {
            "long_run": _quoted(outputs / "harwell_boeing" / "long_run.md"),
            "large": _quoted(outputs / "large" / "headlines.md"),
            "cutwidth": _quoted(outputs / "cutwidth" / "headlines.md"),
            "weighted": _quoted(outputs / "weighted.md"),
        },
        "errata": _errata(_table(outputs, "errata").fillna("")),
    }


def _sdp_values(tables: pd.DataFrame, certificates: pd.DataFrame) -> Facts:
    printed = tables[tables.identity == "as printed"]
    differ = printed[printed.sdp_verdict == "differs"]
    differ = differ.assign(excess=differ.paper_sdp / differ.sdp_upper - 1)
    return {
        "graphs": len(tables),
        "converged": _count(tables.converged),
        "gap": _scientific(tables.gap.max()),
        "threshold": _scientific(PAPER_TOLERANCE),
        "amended": _count(tables.identity == "amended"),
        "stand_ins": _count(tables.identity == "reconstructed"),
        "printed": len(printed),
        "reproduced": _count(printed.sdp_verdict == "reproduced"),
        "differ": len(differ),
        "above": _count(differ.excess > 0),
        "worst": _percent(differ.excess.abs().max()),
        "bounds_changed": _count(differ.bound_beta != differ.paper_bound_beta),
        "bounds_invalid": _count(printed.paper_bound_beta > printed.opt_gbp) or "none",
        "families": [_family_row(*group) for group in printed.groupby("family", sort=False)],
        "disputed": [_disputed_row(row) for row in differ.merge(certificates).itertuples()],
    }


def _family_row(family: str, rows: pd.DataFrame) -> list[str]:
    counts = [
        len(rows),
        _count(rows.sdp_verdict == "reproduced"),
        _count(rows.sdp_verdict == "differs"),
        _count(rows.paper_epa == rows.opt_gbp),
        _count(rows.opt_epa == rows.opt_gbp),
        _count(rows.bound_beta == rows.opt_gbp),
    ]
    return [family.capitalize(), *map(str, counts)]


def _disputed_row(row: Any) -> list[str]:
    return [
        f"`{row.instance}`",
        str(row.n),
        f"{row.paper_sdp:.4f}",
        str(row.lower),  # as the certificate states them, since rounding could claim too much
        str(row.upper),
        _percent(row.excess, decimals=1),
        f"{row.paper_bound_beta:.0f}",
        str(row.bound_beta),
    ]


def _orderings(tables: pd.DataFrame, projections: Facts) -> Facts:
    compared = comparable(tables)
    printed = tables[tables.identity == "as printed"]
    searched = compared.dropna(subset="refined")
    ours = printed.opt_epa / printed.opt_gbp - 1
    theirs = printed.paper_epa / printed.opt_gbp - 1
    return {
        "graphs": len(compared),
        "narrower": _count(compared.opt_epa < compared.paper_epa),
        "same": _count(compared.opt_epa == compared.paper_epa),
        "wider": _count(compared.opt_epa > compared.paper_epa),
        "excess": _percent(ours.mean()),
        "worst": _percent(ours.max()),
        "paper_excess": _percent(theirs.mean()),
        "paper_worst": _percent(theirs.max()),
        "studied": projections["wider_studied"],
        "matched": projections["wider_matched"],
        "search_graphs": len(searched),
        "search_optimal": _count(searched.refined == searched.opt_gbp),
        "search_without_sdp": _count(searched.refined_without_sdp == searched.opt_gbp),
        "paper_optimal": _count(searched.paper_epa == searched.opt_gbp),
    }


def _conjecture(sizes: pd.DataFrame) -> Facts:
    failures = sizes[~sizes.holds]
    if failures.empty:
        return {"largest": int(sizes.n.max()), "first": None}
    first = failures.iloc[0]
    return {
        "largest": int(sizes.n.max()),
        "first": int(first.n),
        "binding": int(first.binding_size),
        "conjectured": f"{float(first.conjectured):.12f}",
        "exact": f"{float(first.exact):.12f}",
        "even": _count(failures.n % 2 == 0),
        "odd": _count(failures.n % 2 == 1) or "no",
        "difference": _scientific(failures.difference.max()),
        "side": "within" if failures.difference.max() < PAPER_TOLERANCE else "beyond",
    }


def _lemmas(claims: pd.DataFrame, metrics: Facts) -> Facts:
    return {
        "graphs": f"{metrics['graphs']:,}",
        "atlas": metrics["atlas"],
        "pathless": metrics["without_spanning_path"],
        "cases": f"{claims.cases.sum():,}",
        "violations": int(claims.violated.sum()) or "no",
    }


def _benchmark(results: pd.DataFrame) -> Facts:
    proven = results.bandwidth == results.lower_bound
    by_sdp = results.bound_source == "sdp"
    return {
        "matrices": len(results),
        "ours": f"{results.bandwidth.mean():.2f}",
        "drsa": f"{results.drsa.mean():.2f}",
        "epa": f"{results.plain_epa.mean():.1f}",
        "rcm": f"{results.rcm.mean():.1f}",
        "seconds": f"{results.seconds.max():.0f}",
        "tuned": _count(results.tuning),
        "proven": _count(proven),
        "proven_without_sdp": _count(proven & ~by_sdp),
        "by_sdp": _count(by_sdp),
    }


def _errata(entries: pd.DataFrame) -> Facts:
    """The appendix leaves out what the text has shown, and the stand-ins' entries."""
    in_table = entries.place.str.startswith("Table")
    shown = entries["item"].str.endswith("OPT_SDP") & (entries.verdict == "differs")
    stand_in = in_table & (entries.verdict == "not identifiable")
    listed = (entries.verdict != "reproduced") & ~shown & ~stand_in
    parts = {"In the text": listed & ~in_table, "In the tables": listed & in_table}
    columns = ["place", "item", "printed", "found", "note"]
    return {
        "entries": len(entries),
        "reproduced": _count(entries.verdict == "reproduced"),
        "parts": {
            title: entries.loc[rows, columns].astype(str).to_numpy().tolist()
            for title, rows in parts.items()
        },
    }


def _table(outputs: Path, name: str, **types: type) -> pd.DataFrame:
    return pd.read_csv(outputs / "tables" / f"{name}.csv", dtype=types)


def _metrics(outputs: Path, name: str) -> Facts:
    return json.loads((outputs / "metrics" / f"{name}.json").read_text("utf-8"))


def _quoted(file: Path) -> str:
    """A chapter's headline as one paragraph, without Markdown's bullets, stars and links."""
    text = re.sub(r"^- |\*\*", "", file.read_text("utf-8"), flags=re.MULTILINE)
    return " ".join(re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", text).split())


def _count(rows: pd.Series) -> int:
    return int(rows.sum())


def _percent(share: float, decimals: int = 0) -> str:
    return _MISSING if pd.isna(share) else f"{share:.{decimals}%}"


def _scientific(number: float) -> str:
    """As in print: 5.6·10⁻⁵, or 10⁻⁴."""
    mantissa, exponent = f"{number:.1e}".split("e")
    power = "10" + str(int(exponent)).translate(_SUPERSCRIPTS)
    return power if mantissa == "1.0" else f"{mantissa}·{power}"
