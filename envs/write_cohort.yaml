channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python=3.11
  - numpy=2.4.6
  - pandas=3.1.2
  - pysam=0.24.1
