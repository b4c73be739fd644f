# It needs matrices from outside the clone, so `dvc repro` leaves it out. Run it with `make study`.
vars:
  - run: env PATH=".venv/bin:$PATH" python -m epa_core.report.runner

stages:
  harwell_boeing:
    wdir: ../..
    cmd: ${run} notebooks/16_harwell_boeing.ipynb harwell_boeing
    params:
      - harwell_boeing
    deps:
      - notebooks/16_harwell_boeing.ipynb
      - data/harwell_boeing.csv
      - requirements.txt
      - epa_core/arrays.py
      - epa_core/families.py
      - epa_core/files.py
      - epa_core/formats
      - epa_core/graph.py
      - epa_core/labelling.py
      - epa_core/limits.py
      - epa_core/minimize
      - epa_core/oracle.py
      - epa_core/projection.py
      - epa_core/row_kernel.py
      - epa_core/sdp
      - epa_core/study
      - epa_core/theory.py
      - epa_core/verify_bounds.py
      - epa_core/report/cluster.py
      - epa_core/report/experiment.py
      - epa_core/report/outputs.py
      - epa_core/report/parallel.py
      - epa_core/report/plots.py
      - epa_core/report/runner.py
      - epa_core/report/samples.py
      - epa_core/report/tables.py
      - epa_core/report/timing.py
    outs:
      - outputs/notebooks/16_harwell_boeing.ipynb: &in_git {cache: false, persist: true}
      - outputs/harwell_boeing: *in_git
      - outputs/tables/harwell_boeing.csv: *in_git
      - outputs/tables/harwell_boeing.md: *in_git
      - outputs/tables/harwell_boeing.tex: *in_git
      - outputs/figures/harwell_boeing_profile.png: *in_git
      - outputs/figures/harwell_boeing_differences.png: *in_git
