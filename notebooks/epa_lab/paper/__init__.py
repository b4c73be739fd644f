"""The paper's printed values, the experiments that repeat them, and the errata."""
