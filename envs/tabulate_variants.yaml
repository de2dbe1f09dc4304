channels:
  - conda-forge
dependencies:
  - python=3.11
  - numpy=2.4.6
  - openpyxl=3.1.5
  - pandas=3.0.6
  - pyyaml=6.0.3
  - scipy=1.17.1
  - tqdm=4.70.1
  - zstandard=0.25.0
