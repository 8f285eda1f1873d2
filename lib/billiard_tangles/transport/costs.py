"""The sizes of this layer's searches, and what they cost. The planner imports this.

Seconds are those of one core, and megabytes are above the interpreter's. Both are fitted to the
measurements in docs/performance.md, and lean to the dearer tables.
"""

from billiard_tangles.orbits.costs import catalog_seconds

# Even the golden rotation has only six convergents up to here, and a verdict takes three.
LEAST_PERIOD = 30
# Near a breakup, a residue of this period keeps three digits in doubles.
GREENE_PERIOD = 30_000
# Arb places the two orbits of this period in about ten seconds.
FLUX_PERIOD = 20_000
# The time grows as the period to the power 1.5: seconds at the first, and minutes at the second.
LAST_CIRCLE_PERIOD, MAX_LAST_CIRCLE_PERIOD = 1_000, 10_000
# A flux curve's rationals, and the convergents of its noble rotations.
CURVE_PERIOD, CURVE_CONVERGENT_PERIOD = 30, 500

# The finest grid of Newton's method, and the table that evaluates its result.
CIRCLE_MB = 500


def last_circle_seconds(max_period: int, harmonics: int) -> float:
    return 1 + 6 * (max_period / 1000) ** 1.5 * (1 + harmonics / 20)


def curve_seconds(max_period: int, harmonics: int) -> float:
    nobles = max_period**2 / 25
    return catalog_seconds(max_period, 0, harmonics) + 0.15 * nobles * (1 + harmonics / 30)


def breakup_seconds(max_period: int, harmonics: int) -> float:
    return 2 + max_period * 2e-4 * (1 + harmonics / 40)
