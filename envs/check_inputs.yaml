channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - bgen==1.10.3
      - cyvcf2==0.35.0
      - isal==1.9.1
      - jsonschema==4.26.0
      - llvmlite==0.50.0
      - numba==0.68.1
      - numpy==2.4.6
      - openpyxl==3.1.5
      - pandas==3.1.2
      - pgenlib==0.95.1
      - pyyaml==6.0.5
      - scipy==1.17.1
      - tqdm==4.70.2
      - zstandard==0.26.0
