# Read only under `--software-deployment-method conda`. rnapipe itself comes from the checkout.
channels:
  - conda-forge
  - bioconda
dependencies:
  - python >=3.11
  - biopython >=1.84
  - click >=8.2
  - jinja2 >=3.1
  - jsonschema >=4.18
  - lightgbm >=4.3
  - matplotlib-base >=3.8.4
  - numba >=0.61
  - numpy >=2.0
  - pandas >=2.2.2
  - pyhmmer >=0.12
  - pyyaml >=6
  - scipy >=1.13
  - viennarna >=2.7
