channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - llvmlite==0.50.0
      - numba==0.68.1
      - numpy==2.4.6
      - openpyxl==3.1.5
      - pandas==3.1.2
      - tqdm==4.70.2
      - zstandard==0.26.0
