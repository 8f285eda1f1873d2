"""Certificates of chaos: an untrusted search, and the checker that decides."""
