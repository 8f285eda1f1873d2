"""Reading and validating the config of the workflow."""
