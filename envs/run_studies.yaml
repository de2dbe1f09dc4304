channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - llvmlite==0.50.0
      - msprime==1.4.4
      - numba==0.68.1
      - numpy==2.4.6
      - pandas==3.1.2
      - scipy==1.17.1
      - tqdm==4.70.2
      - tskit==1.0.3
