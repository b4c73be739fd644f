"""What the comparison with the paper shows, in sentences that several chapters share."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from epa_lab.paper.printed import PAPER_TOLERANCE, comparable, decided, other_bounds
from epa_lab.show import tables
from epa_lab.show.tables import convergence, if_tested, listing


def sdp_finding(table: pd.DataFrame) -> str:
    """The verdicts on the printed values of OPT_SDP. Graphs that we had to alter count apart."""
    error = (table.paper_sdp.astype(float) / table.sdp_upper - 1).abs()
    same, differs = table.identity == "as printed", table.sdp_verdict == "differs"
    counts = table.sdp_verdict[same].value_counts()
    text = f"""Of {same.sum()} printed values of the SDP, {counts.get("reproduced", 0)} are
        reproduced to within our threshold, a relative 1e-4, and {counts.get("differs", 0)} are
        not the optimum"""
    text += f": they are off by up to {error[same].max():.1%}." if (same & differs).any() else "."
    text = if_tested(same.sum(), "The printed values of the SDP", text)
    if "undecided" in counts:
        text += f" For {counts['undecided']} our interval is too wide to tell."
    apart = [
        f"`{table.instance[k]}`, whose description we had to amend, is off by {error[k]:.2%}"
        for k in table.index[table.identity == "amended"]
    ]
    if unknown := (table.identity == "reconstructed").sum():
        apart.append(f"{unknown} of the graphs cannot be identified, so we use stand-ins")
    return text + (f" Counted apart: {'; '.join(apart)}." if apart else "")


def epa_finding(table: pd.DataFrame) -> str:
    """Our run of Algorithm 1 against the paper's."""
    rows = comparable(table)
    change = rows.opt_epa - rows.paper_epa
    text = f"""Algorithm 1 finds a narrower band than the paper's run on {(change < 0).sum()} of
        {len(rows)} graphs, the same on {(change == 0).sum()}, and a wider one on
        {(change > 0).sum()}."""
    return if_tested(len(rows), "The printed bandwidths", text)


def conjecture_finding(metrics: Mapping[str, Any]) -> str:
    """From the metrics of the chapter on Conjecture 1. The failure never goes without its size."""
    if not metrics["failures"]:
        return f"""Conjecture 1, the paper's formula for the SDP of a path, holds up to
            n = {metrics["largest"]}. Larger paths are not tested."""
    size = metrics["largest_difference"]
    return f"""Conjecture 1, the paper's formula for the SDP of a path, is not exact: it first fails
        at n = {metrics["first_failure"]}. Up to n = {metrics["largest"]:,} it is off by at most
        {size:.1e}, {"within" if size < PAPER_TOLERANCE else "beyond"} the precision of 1e-4 that
        the paper claimed for it. We prove a corrected formula."""


def embeddings_finding(metrics: Mapping[str, Any]) -> str:
    """From the counts of `printed.wider_rows`."""
    if not metrics["wider"]:
        return ""
    text = f"""The paper's SDP can have many optimal embeddings. On
        {metrics["wider_matched"]} of the {metrics["wider_studied"]} wider rows that we studied,
        another optimal embedding typically matches or beats the paper's run."""
    return if_tested(metrics["wider_studied"], "The cause of the wider bands", text)


def search_finding(table: pd.DataFrame) -> str:
    """How often the search is optimal, and how little of that is owed to an SDP."""
    stand_in = table.identity == "reconstructed"
    rows, optimal = table[~stand_in], table.refined == table.opt_gbp
    text = f"""Our own search, which is not in the paper, finds an optimal ordering of
        {optimal[~stand_in].sum()} of {len(rows)} graphs"""
    if stand_in.any():
        text += f" (and of {optimal[stand_in].sum()} of {stand_in.sum()} stand-ins)"
    if len(printed := comparable(table)):
        text += f", where the paper's EPA finds {(printed.paper_epa == printed.opt_gbp).sum()}"
    text += f""". That is the search's result, not EPA's: {(rows.embedding == "none").sum()} of the
        {len(rows)} runs use no embedding, and with no SDP of any kind it is optimal on
        {(rows.refined_without_sdp == rows.opt_gbp).sum()}."""
    return if_tested(len(rows), "Our search on graphs other than stand-ins", text)


def bounds_finding(table: pd.DataFrame) -> str:
    text = f"Printed bounds that differ from ours: {listing(other_bounds(table))}."
    return if_tested(len(decided(table)), "The printed bounds", text)


def table_findings(table: pd.DataFrame) -> str:
    """What Table 3 or 4 shows, as a Markdown list."""
    ratio = table.opt_epa / table.opt_gbp
    return tables.bullets(
        f"**The paper's SDP.** {sdp_finding(table)}",
        f"""**The labellings.** EPA is optimal on {(ratio == 1).sum()} of {len(table)} graphs, and
        {ratio.mean() - 1:.0%} above the optimum on average. {epa_finding(table)} Each is one random
        draw: [the projection step](09_projections.ipynb) shows the spread, and why some are
        wider.""",
        f"""**The bounds.** Lemma 7 is tight on {(table.bound_beta == table.opt_gbp).sum()} of
        {len(table)}. {bounds_finding(table)}""",
        convergence(table),
    )


def search_findings(table: pd.DataFrame) -> str:
    proved = (table.refined == table.best_bound).sum()
    return tables.bullets(
        search_finding(table),
        f"Our own bound proves {proved} of all {len(table)} orderings optimal.",
    )


def table_answer(table: pd.DataFrame) -> str:
    """What Table 3 or 4 shows, in short."""
    ratio = table.opt_epa / table.opt_gbp
    return f"""EPA is optimal on {(ratio == 1).sum()} of {len(table)} graphs, and on average
        {ratio.mean() - 1:.0%} above the optimum (one seed). The bound of Lemma 7 reaches on average
        {(table.bound_beta / table.opt_gbp).mean():.0%} of it. {sdp_finding(table)}"""


def in_plain_words(
    rows: pd.DataFrame, conjecture: Mapping[str, Any], wider: Mapping[str, int]
) -> str:
    """Tables 1 to 4 and Conjecture 1 for a newcomer, as a Markdown list."""
    return tables.bullets(
        _plain_values(rows),
        _plain_conjecture(conjecture),
        _plain_bands(comparable(rows), wider),
        _plain_search(comparable(rows[rows.table >= 3])),
    )


def _plain_values(rows: pd.DataFrame) -> str:
    same = rows[rows.identity == "as printed"]
    off = same[same.sdp_verdict == "differs"]
    text = f"""We reproduce {(same.sdp_verdict == "reproduced").sum()} of {len(same)} printed values
        of the paper's semidefinite program (SDP), to one part in 10,000."""
    if len(off):
        text += f""" We prove that {len(off)} are not its optimum: they are off by up to
        {(off.paper_sdp / off.sdp_upper - 1).abs().max():.0%}."""
    if unclear := rows.identity.isin(["amended", "reconstructed"]).sum():
        text += f" The paper describes {unclear} more graphs inconsistently."
    return if_tested(len(same), "The printed values of the SDP", text)


def _plain_conjecture(metrics: Mapping[str, Any]) -> str:
    subject = "The paper's Conjecture 1, a formula for paths,"
    reach = f"up to {metrics['largest']:,} vertices"
    if not metrics["failures"]:
        return f"{subject} holds {reach}. Larger paths are not tested."
    size = metrics["largest_difference"]
    return f"""{subject} first fails at {metrics["first_failure"]} vertices. The error is at most
        {size:.1e} {reach}, {"within" if size < PAPER_TOLERANCE else "beyond"} the paper's stated
        precision. We prove a corrected formula."""


def _plain_bands(same: pd.DataFrame, wider: Mapping[str, int]) -> str:
    change = same.opt_epa - same.paper_epa
    text = f"""Our run of EPA gives the paper's bandwidth on {(change == 0).sum()} of {len(same)}
        graphs, a narrower one on {(change < 0).sum()} and a wider one on {(change > 0).sum()} (one
        seed)."""
    if wider["wider_matched"]:
        text += f""" On {wider["wider_matched"]} of the wider, another optimal solution of the
        SDP typically closes the gap."""
    return if_tested(len(same), "The printed bandwidths", text)


def _plain_search(hard: pd.DataFrame) -> str:
    ours, without, theirs = (
        (hard[column] == hard.opt_gbp).sum()
        for column in ("refined", "refined_without_sdp", "paper_epa")
    )
    text = f"""Our own search, which is not EPA, is optimal on {ours} of the {len(hard)} harder
        graphs ({without} without any SDP). The paper's EPA is on {theirs}."""
    return if_tested(len(hard), "Our own search", text)
