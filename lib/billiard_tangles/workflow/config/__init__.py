"""Reading and checking a config, from files or from Snakemake."""
