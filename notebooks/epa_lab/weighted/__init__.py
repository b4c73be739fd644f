"""What the chapter and the benchmark on the weighted bandwidth share."""
