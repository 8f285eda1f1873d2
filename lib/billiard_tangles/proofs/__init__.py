"""Proofs by computer: `search/` proposes a certificate, and `check/` decides if it is one."""
