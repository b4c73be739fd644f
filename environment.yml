# The same pins as `make` installs. From the top of the clone:
#   conda env create --file environment.yml && conda activate epa
name: epa
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
      - -e .
