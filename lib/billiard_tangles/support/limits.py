"""Limits on the size of the work, far above real use, and the checks that enforce them.

The workflow's planner reads these and the defaults among them, so this needs no other module.
"""

import math
import numbers
from typing import Any

MAX_HARMONICS = 1_024
MIN_COEFFICIENT = 1e-100
MAX_COEFFICIENT = 1e30
MAX_COEFFICIENT_DIGITS = 500
MAX_FORMULA_LENGTH = 10_000
MAX_FORMULA_DEPTH = 50
MAX_PERIOD = 100_000
MAX_CATALOG_PERIOD = 200
MAX_CENSUS_PERIOD = 20
MAX_ORDER = 1_000
MAX_CHART_COEFFICIENTS = 5_000_000
MAX_BOUNCES = 100_000_000
MAX_GROWTH_BOUNCES = 100_000
MAX_SAMPLES = 100_000_000
MAX_MEASURE_SAMPLES = 5_000_000
MAX_SECTION_ORBITS = 10_000
MAX_SECTION_POINTS = 50_000_000
MAX_SEED = 2**63 - 1
MAX_TRAJECTORY_STATES = 500_000_000
MAX_CURVE_POINTS = 50_000_000
MAX_BOXES = 50_000
MIN_RADIUS, MAX_RADIUS = 1e-200, MAX_COEFFICIENT
MAX_POINTS = 100_000
MAX_POINT_FILE_BYTES = 20_000_000
# Each further period of a bifurcation diagram takes about 1.8 times as long, and this one may take
# ten minutes or more.
MAX_DIAGRAM_PERIOD = 12

# The default census: a few seconds on the paper's tables. On the most chaotic, each period more
# finds 1.8 times as many.
DEFAULT_CENSUS_PERIOD = 12
# Even the golden rotation has only six convergents up to here, and Greene's criterion takes three.
LEAST_PERIOD = 30
# Near a breakup, a residue of this period keeps three digits in doubles.
GREENE_PERIOD = 30_000
# A last circle's time grows as the period to the power 1.5: seconds at the first, and minutes at
# the second.
LAST_CIRCLE_PERIOD, MAX_LAST_CIRCLE_PERIOD = 1_000, 10_000
# The rationals of a flux curve.
CURVE_PERIOD = 30


def whole_number(name: str, value: object, low: int, high: int) -> int:
    """Return `value` if it is an integer in [low, high], and raise ValueError otherwise."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise ValueError(f"{name} must be a whole number, not {value!r}")
    if not low <= int(value) <= high:
        raise ValueError(f"{name} must be from {low:,} to {high:,}, not {int(value):,}")
    return int(value)


def positive_number(name: str, value: object) -> float:
    """Return `value` if it is a finite real number above 0, and raise ValueError otherwise."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ValueError(f"{name} must be a number, not {value!r}")
    if not 0 < float(value) < math.inf:
        raise ValueError(f"{name} must be positive and finite, not {value!r}")
    return float(value)


def proof_radius(value: object) -> float:
    """The least double that is not below a proof's `radius`, which is 0 or within its limits."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ValueError(f"radius must be a number, not {value!r:.60}")
    exact: Any = value
    if exact != 0 and not MIN_RADIUS <= exact <= MAX_RADIUS:
        raise ValueError(f"radius must be 0, or from {MIN_RADIUS:g} to {MAX_RADIUS:g}")
    nearest = abs(float(value))
    return math.nextafter(nearest, math.inf) if nearest < exact else nearest
