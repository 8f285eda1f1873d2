# Our entry in https://snakemake.github.io/snakemake-workflow-catalog
usage:
  mandatory-flags:
    desc: >-
      No flag is needed. The Snakefile imports the package billiard-tangles, so first install this
      repository where Snakemake runs, with `pip install .` or from environment.yml.
    flags:
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
