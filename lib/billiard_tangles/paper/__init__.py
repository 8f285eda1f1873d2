"""The figures, tables and experiments of "Dynamics of perturbed elliptical billiard tables"."""
