# conda env create -f environment.yml && conda activate drill
name: drill
channels:
  - conda-forge
dependencies:
  - python>=3.11.5,<3.14  # Those for which constraints.txt has wheels on every system.
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .
