"""Which matrices guided the work. A mean over these says little about unseen matrices."""

import pandas as pd

# The ten on which the 2015 table was better, and which the work set out to match.
BEHIND = """
    shl_0 bp_0 mbeacxc mbeaflw str_600 west0381 will199 str_0 west0156 str_200
""".split()  # noqa: SIM905
# The five on which a forerunner of the search was tried.
TRIED_EARLIER = ["bp_400", "can_292", "dwt_503", "jagmesh1", "west0989"]
# The hard ones that were looked at while the bounds and the shares of the work were chosen.
EXAMINED = """
    494_bus 685_bus bcspwr05 bcsstk04 bcsstk06 bcsstk20 bcsstm07 bp_1000 bp_1600 bp_200 can_445
    can_715 can_838 dwt_419 dwt_592 dwt_918 fs_183_1 fs_760_1 gent113 gre_115 gre_185 gre_216a
    gre_343 gre_512 hor_131 ibm32 impcol_a impcol_b impcol_c impcol_d impcol_e jpwh_991 lns_131
    lns_511 lund_a mbeause mcca mcfe nnc666 nos5 nos7 orsirr_2 plat362 plskz362 saylr1 saylr3
    sherman1 sherman4 shl_200 shl_400 steam1 steam2 west0132 west0167 west0479 west0497 west0655
""".split()  # noqa: SIM905
# Among the 113, these have the same edges under two names. No other two have the same n and m.
ONE_GRAPH = [("mbeacxc", "mbeaflw"), ("saylr3", "sherman1")]


def guided(published: pd.DataFrame) -> pd.Series:
    """Those, and every third matrix by size, on which the search's settings were tuned."""
    return published.name.isin([*BEHIND, *TRIED_EARLIER, *EXAMINED]) | (published.index % 3 == 1)
