import gc
import signal

# The libraries and the parsed site hold millions of objects, which each full collection walks.
gc.set_threshold(200_000)
# A shell's background job ignores Ctrl-C, and would pass that on to the tests that send one.
signal.signal(signal.SIGINT, signal.default_int_handler)
