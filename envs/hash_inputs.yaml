channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pandas=3.1.2
