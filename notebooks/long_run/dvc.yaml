# `make study-long` runs this. docs/measurements.md says why a measurement has no deps and no outs.
stages:
  long_run:
    wdir: ../..
    cmd: python -m epa_lab.study.measure long_run
    params: [long_run]
