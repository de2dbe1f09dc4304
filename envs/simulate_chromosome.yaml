channels:
  - conda-forge
dependencies:
  - python=3.11
  - msprime=1.4.2
  - numpy=2.4.6
  - pandas=3.0.6
  - tqdm=4.70.1
  - tskit=1.0.3
