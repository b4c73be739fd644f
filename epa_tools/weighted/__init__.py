"""The weighted bandwidth: the largest |w_ij| * |p_i - p_j|. `docs/weighted.md` has the method."""
