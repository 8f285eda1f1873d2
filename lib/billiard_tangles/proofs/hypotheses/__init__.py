"""The hypotheses that the checker tests. They import Arb and the standard library alone."""
