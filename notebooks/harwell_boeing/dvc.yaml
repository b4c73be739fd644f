# `make study` runs this. docs/measurements.md says why a measurement has no deps and no outs.
stages:
  harwell_boeing:
    wdir: ../..
    cmd:
      - python -m epa_lab.study.measure harwell_boeing
      - python notebooks/run_stage.py notebooks/16_harwell_boeing.ipynb
    params: [harwell_boeing]
