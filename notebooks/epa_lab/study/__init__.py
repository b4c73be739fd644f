"""The studies and benchmarks: measured once by `measure`, stored, and shown by their chapters."""
