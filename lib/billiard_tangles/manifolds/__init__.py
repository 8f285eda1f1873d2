"""Stable and unstable manifolds of periodic saddles."""
