# docs/benchmarks.md says why a measurement has no deps and no outs. Chapter 20 shows this one.
stages:
  weighted_benchmark:
    wdir: ../..
    cmd: python -m epa_lab.study.measure weighted_benchmark
    params: [weighted_benchmark]
