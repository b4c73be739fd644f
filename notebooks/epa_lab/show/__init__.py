"""How a chapter shows its results: its answer, tables, plots and drawings."""
