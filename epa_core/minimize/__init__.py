"""Beyond the paper: better orderings by local search, and better bounds."""
