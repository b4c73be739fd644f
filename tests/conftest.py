import gc

# The libraries and the parsed site hold millions of objects, which each full collection walks.
gc.set_threshold(200_000)
