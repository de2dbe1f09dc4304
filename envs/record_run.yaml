channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - pandas==3.1.2
