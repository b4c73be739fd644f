"""Sentences on the weighted bandwidth, computed from tables of widths."""

import numpy as np
import pandas as pd

from epa_lab.show.tables import mean_ratio as ratio

_CLEAR = 2  # standard errors by which a mean must differ from zero to count as a difference


def effect(runs: pd.DataFrame, column: str, over: str) -> str:
    """The verb in "one start ... another", from runs that are paired in rows."""
    logs = np.log(runs[column] / runs[over])
    if len(logs) < 2 or abs(logs.mean()) <= _CLEAR * logs.sem():
        return "shows no clear gain over"
    change = float(np.expm1(logs.mean()))
    return f"gains {-change:.1%} over" if change < 0 else f"loses {change:.1%} to"


def benchmark_headlines(table: pd.DataFrame) -> list[str]:
    """One finding for the matrices that have a baseline, and one for each large one."""
    small = table.dropna(subset="baseline")
    findings = [
        f"""On {len(small)} generated matrices of {small.n.min()} to {small.n.max()} rows, the width
        is {ratio(small, "width", "baseline"):.2f} of that from our version of emu-mps's
        method, and
        {ratio(small, "width", "bound"):.2f} times the verified bound (geometric means; at worst
        {(small.width / small.bound).max():.2f}). {(small.width == small.bound).sum()} are proven
        optimal. The mean run takes {small.seconds.mean():.1f} CPU seconds, and the longest
        {small.seconds.max():.1f}."""
    ]
    for row in table[table.baseline.isna()].itertuples():
        findings.append(
            f"""The sparse `{row.name}` takes {row.seconds:.0f} CPU seconds and {row.megabytes} MB.
            Its width is {row.width / row.bound:.2f} times the bound."""
        )
    return findings
