"""The drawings of the paper. They read stored results and compute no dynamics."""
