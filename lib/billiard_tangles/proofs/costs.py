"""FORWARD"""

from billiard_tangles.proofs.search.goal import DEFAULT_BOXES  # noqa: F401  # FORWARD
