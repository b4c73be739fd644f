# `make study-cutwidth` runs these. docs/measurements.md says why a measurement has no deps and no outs.
stages:
  cutwidth:
    wdir: ../..
    cmd:
      - python -m epa_lab.study.measure cutwidth
      - python notebooks/run_stage.py notebooks/19_cutwidth.ipynb
    params: [cutwidth]

  cutwidth_large:
    wdir: ../..
    cmd:
      - python -m epa_lab.study.measure cutwidth_large
      - python notebooks/run_stage.py notebooks/19_cutwidth.ipynb
    params: [cutwidth_large]
