channels:
  - conda-forge
dependencies:
  - python=3.11
  - pandas=3.0.6
