# For conda users: conda env create -f environment.yml
# A test keeps this list equal to pyproject.toml's dependencies and its dev extra.
name: gqlib
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - click>=8.2
  - distributed>=2024.8
  - hypothesis>=6.100
  - ipykernel>=6.29
  - joblib>=1.5
  - jupyterlab>=4.2
  - jupytext>=1.16
  - matplotlib>=3.9
  - mpmath>=1.3
  - mypy>=1.11
  - nbval>=0.11
  - networkx>=3.2
  - numba>=0.61
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2
  - papermill>=2.6
  - pytest>=8.2
  - pytest-xdist>=3.6
  - pyyaml>=6.0
  - ruff>=0.6
  - scipy>=1.15
  - sympy>=1.13
  - tqdm>=4.66
  - pip
  - pip:
      - -e .
