"""Proofs by computer. `search/` proposes a certificate, and only `check/` is trusted.

`chaos.py` has `prove_chaos`, `search/orbits.py` has `prove_orbits`, and `certificate.py` has what
they return. A family's proof starts from `linear_family.py`, and is written by `outcome.py`.
"""
