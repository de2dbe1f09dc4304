channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - msprime==1.4.4
      - numpy==2.4.6
      - pandas==3.1.2
      - tqdm==4.70.2
      - tskit==1.0.3
