channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - numpy==2.4.6
      - openpyxl==3.1.5
      - pandas==3.1.2
      - pyyaml==6.0.5
      - scipy==1.17.1
      - tqdm==4.70.2
      - zstandard==0.26.0
