# conda env create -f environment.yml && conda activate drill
name: drill
channels:
  - conda-forge
dependencies:
  - python>=3.11.5,<3.15  # Those for which constraints.txt has wheels.
  - pip
  - pip:
      - --constraint constraints.txt
      - anywidget>=0.9
      - defusedxml>=0.7
      - highspy>=1.11
      - ipykernel>=6.29
      - ipywidgets>=8.1
      - jinja2>=3.1
      - joblib>=1.4
      - jupyter-client>=8.6
      - jupyterlab>=4.2
      - matplotlib>=3.9
      - nbclient>=0.10
      - nbformat>=5.10
      - numba>=0.61
      - numpy>=2.0
      - openpyxl>=3.1.5
      - pandas>=2.2.2
      - papermill>=2.6
      - platformdirs>=4.0
      - pydantic>=2.8
      - pymoo>=0.6.2
      - python-calamine>=0.9.1
      - scipy>=1.14
      - tomli-w>=1.0
      - tqdm>=4.66
      - xlrd>=2.0.1
      - --editable .
