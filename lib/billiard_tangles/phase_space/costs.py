"""What a portrait costs. The workflow's planner imports this, so it needs no other module."""

BYTES_PER_SAMPLE = 60


def portrait_megabytes(samples: float) -> float:
    """The memory to compute a portrait of that many samples, and to store it."""
    return samples * BYTES_PER_SAMPLE / 1e6
