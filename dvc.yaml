# Every output is committed to git, so none is cached and no remote is needed. `persist` stops DVC
# from deleting an output before its stage runs: the runner replaces it only on success.
vars:
  # The PATH lets .venv/bin/dvc work without activation. With no .venv it changes nothing.
  - run: env PATH=".venv/bin:$PATH" python -m epa_core.report.runner

stages:
  table:
    foreach:
      1: 01_paths
      2: 02_complete_graphs
      3: 03_known_bandwidth
      4: 04_caterpillars
    do:
      cmd: ${run} notebooks/${item}.ipynb table${key}
      params:
        - table${key}
      deps:
        - notebooks/${item}.ipynb
        - data/paper_table${key}.csv
        - requirements.txt
        - epa_core/arrays.py
        - epa_core/families.py
        - epa_core/files.py
        - epa_core/graph.py
        - epa_core/labelling.py
        - epa_core/limits.py
        - epa_core/oracle.py
        - epa_core/projection.py
        - epa_core/sdp
        - epa_core/theory.py
        - epa_core/report/experiment.py
        - epa_core/report/outputs.py
        - epa_core/report/paper.py
        - epa_core/report/parallel.py
        - epa_core/report/plots.py
        - epa_core/report/runner.py
        - epa_core/report/tables.py
      outs:
        - outputs/notebooks/${item}.ipynb: &in_git {cache: false, persist: true}
        - outputs/tables/table${key}.csv: *in_git
        - outputs/tables/table${key}.md: *in_git
        - outputs/tables/table${key}.tex: *in_git
        - outputs/figures/table${key}.png: *in_git
        - outputs/labellings/table${key}.json: *in_git
      metrics:
        - outputs/metrics/table${key}.json: *in_git

  summary:
    cmd: ${run} notebooks/00_summary.ipynb
    deps:
      - notebooks/00_summary.ipynb
      - requirements.txt
      - outputs/tables/table1.csv
      - outputs/tables/table2.csv
      - outputs/tables/table3.csv
      - outputs/tables/table4.csv
      - epa_core/arrays.py
      - epa_core/families.py
      - epa_core/files.py
      - epa_core/graph.py
      - epa_core/labelling.py
      - epa_core/limits.py
      - epa_core/oracle.py
      - epa_core/projection.py
      - epa_core/sdp
      - epa_core/theory.py
      - epa_core/report/experiment.py
      - epa_core/report/outputs.py
      - epa_core/report/paper.py
      - epa_core/report/parallel.py
      - epa_core/report/plots.py
      - epa_core/report/runner.py
      - epa_core/report/tables.py
    outs:
      - outputs/notebooks/00_summary.ipynb: *in_git
      - outputs/figures/summary.png: *in_git
      - outputs/summary.md: *in_git
