# `make benchmark-weighted` runs this. docs/measurements.md says why it has no deps and no outs.
stages:
  weighted_benchmark:
    wdir: ../..
    cmd: python -m epa_lab.study.measure weighted_benchmark
    params: [weighted_benchmark]
