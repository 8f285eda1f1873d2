"""What the Snakefile needs: its config, its steps, and what keeps their results right."""
