# From the top of the checkout: micromamba create -f environment.yml   (or conda env create)
name: billiard-tangles
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python >=3.11,<3.14
  - pip
  # Snakemake is not on conda-forge, so everything else comes from PyPI, at the tested versions.
  - pip:
      - --constraint constraints.txt
      - --editable .
