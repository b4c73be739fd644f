# `make study-large` runs this. docs/measurements.md says why a measurement has no deps and no outs.
stages:
  large:
    wdir: ../..
    cmd:
      - python -m epa_lab.study.measure large
      - python notebooks/run_stage.py notebooks/18_large_matrices.ipynb
    params: [large]
