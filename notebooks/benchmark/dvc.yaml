# Slow, and in part timed, so `dvc repro` leaves it out. Run it with `make benchmark`.
vars:
  - run: env PATH=".venv/bin:$PATH" python -m epa_core.report.runner

stages:
  benchmark:
    wdir: ../..
    cmd: ${run} notebooks/13_benchmark.ipynb benchmark
    params:
      - benchmark
    deps:
      - notebooks/13_benchmark.ipynb
      - requirements.txt
      - data/paper_table1.csv
      - data/paper_table2.csv
      - data/paper_table3.csv
      - data/paper_table4.csv
      - epa_core/arrays.py
      - epa_core/families.py
      - epa_core/files.py
      - epa_core/graph.py
      - epa_core/limits.py
      - epa_core/oracle.py
      - epa_core/row_kernel.py
      - epa_core/sdp
      - epa_core/theory.py
      - epa_core/report/outputs.py
      - epa_core/report/paper.py
      - epa_core/report/plots.py
      - epa_core/report/runner.py
      - epa_core/report/samples.py
      - epa_core/report/tables.py
      - epa_core/report/timing.py
    outs:
      - outputs/notebooks/13_benchmark.ipynb: &in_git {cache: false, persist: true}
      - outputs/tables/benchmark.csv: *in_git
      - outputs/tables/benchmark.md: *in_git
      - outputs/tables/benchmark.tex: *in_git
      - outputs/tables/benchmark_runs.csv: *in_git
      - outputs/figures/benchmark_gap.png: *in_git
      - outputs/figures/benchmark_growth.png: *in_git
      - outputs/benchmark.md: *in_git

  round_limits:
    wdir: ../..
    cmd: ${run} notebooks/14_round_limits.ipynb round_limits
    params:
      - round_limits
    deps:
      - notebooks/14_round_limits.ipynb
      - requirements.txt
      - data/paper_table1.csv
      - data/paper_table2.csv
      - data/paper_table3.csv
      - data/paper_table4.csv
      - epa_core/arrays.py
      - epa_core/checks/witness.py
      - epa_core/families.py
      - epa_core/files.py
      - epa_core/graph.py
      - epa_core/labelling.py
      - epa_core/limits.py
      - epa_core/oracle.py
      - epa_core/projection.py
      - epa_core/row_kernel.py
      - epa_core/sdp
      - epa_core/theory.py
      - epa_core/report/cluster.py
      - epa_core/report/experiment.py
      - epa_core/report/outputs.py
      - epa_core/report/paper.py
      - epa_core/report/parallel.py
      - epa_core/report/plots.py
      - epa_core/report/runner.py
      - epa_core/report/studies.py
      - epa_core/report/tables.py
    outs:
      - outputs/notebooks/14_round_limits.ipynb: *in_git
      - outputs/tables/round_limits.csv: *in_git
      - outputs/tables/round_limits.md: *in_git
      - outputs/tables/round_limits.tex: *in_git
      - outputs/figures/round_limits.png: *in_git

  ordering_speed:
    wdir: ../..
    cmd: ${run} notebooks/15_ordering_speed.ipynb ordering_speed
    params:
      - ordering_speed
    deps:
      - notebooks/15_ordering_speed.ipynb
      - requirements.txt
      - epa_core/arrays.py
      - epa_core/families.py
      - epa_core/files.py
      - epa_core/graph.py
      - epa_core/labelling.py
      - epa_core/limits.py
      - epa_core/minimize
      - epa_core/oracle.py
      - epa_core/projection.py
      - epa_core/row_kernel.py
      - epa_core/sdp
      - epa_core/theory.py
      - epa_core/report/outputs.py
      - epa_core/report/runner.py
      - epa_core/report/samples.py
      - epa_core/report/tables.py
      - epa_core/report/timing.py
    outs:
      - outputs/notebooks/15_ordering_speed.ipynb: *in_git
      - outputs/tables/ordering_speed.csv: *in_git
      - outputs/tables/ordering_speed.md: *in_git
      - outputs/tables/ordering_speed.tex: *in_git
