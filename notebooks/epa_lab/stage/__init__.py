"""What every stage needs, and seldom changes: the runner, parameters and the parallel map."""
