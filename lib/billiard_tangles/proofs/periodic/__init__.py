"""Proofs that periodic orbits exist: the search for their boxes, and the certificate."""
