"""What a diagram costs, fitted to measurements. The planner imports this, so it imports nothing.

Seconds are those of one core, and megabytes are above the interpreter's. Families differ by a
factor of several, and these lean to the dearer ones.
"""

MAX_DIAGRAM_PERIOD = 12


def diagram_seconds(max_period: int, harmonics: int) -> float:
    return 2 + 0.3 * _branches(max_period) * (1 + harmonics / 10)


def diagram_megabytes(max_period: int, harmonics: int) -> float:
    return 60 + harmonics / 2 + 0.3 * _branches(max_period)


def _branches(max_period: int) -> float:
    return 100 * 1.9 ** (max_period - 6)
