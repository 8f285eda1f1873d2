"""A box around one periodic orbit, small enough to fix its residue. Nothing here is trusted."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
from flint import arb

from billiard_tangles.errors import NotProved
from billiard_tangles.orbits.floor import largest_modulus, precise_polygon
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.orbits.tridiagonal import newton_step
from billiard_tangles.precision import precision
from billiard_tangles.proofs.check import orbits as theorem
from billiard_tangles.proofs.check.form import DECIMAL, LIMB_BITS, MAX_BITS, Refused
from billiard_tangles.proofs.check.geometry import Curve, exact
from billiard_tangles.proofs.check.printing import spelled
from billiard_tangles.proofs.hypotheses.polygons import TURN, Row
from billiard_tangles.walls.balls import midpoints

# Of the residue's distance from 0 or 1: the digits that are written, and the bits that get them.
DIGITS, SPARE_BITS = 15, 72
# In units. The centre is within one of the orbit, which leaves P4 room for the Hessian's spread.
RADIUS = 4
# Six steps double the bits of a double up to the limit. The rest are for a pin that waits its turn.
NEWTON_STEPS = 60
# Beyond what the box needs, so that the rounding of the gradient is a small part of a unit.
GUARD_BITS = 24
# A smaller residue means a valley of the length, in which a step along it must wait its turn.
FLAT = 1e-6
# How far the orbit that is proved may be from the one that was given: in θ, and in its residue.
SAME_PLACE, SAME_RESIDUE = 1e-10, 1e-6


def sizes(orbit: Orbit, spare_bits: int = SPARE_BITS) -> tuple[int, int]:
    """The bits of the box's unit, and the precision, which may be more than a checker accepts.

    The inverse of the Hessian is about as large as 1/residue. So the box must be that much smaller,
    and the gradient must be known that much better again. Each factor of the trace widens its ball
    by about 1 + √2.
    """
    flatness = math.ceil(-math.log2(min(1, abs(orbit.residue) or math.ulp(0))))
    unit_bits = spare_bits + flatness + 4 * orbit.period // 3
    return unit_bits, LIMB_BITS * math.ceil((unit_bits + flatness + GUARD_BITS) / LIMB_BITS)


def box_around(orbit: Orbit, label: str, curve: Curve) -> Row:
    """A row that meets each hypothesis about one box. Otherwise NotProved says why there is none.

    `curve` is the orbit's wall, enclosed at the checker's highest precision.
    """
    spare_bits, reason = SPARE_BITS, f"it needs over {MAX_BITS:,} bits, the checker's limit"
    while (size := sizes(orbit, spare_bits))[1] <= MAX_BITS:
        unit_bits, bits = size
        with precision(bits):
            centre = [x * (TURN >> unit_bits) for x in _centre(orbit, unit_bits, bits)]
            row = Row(label, orbit.winding, ("0", "0"), bits, RADIUS * TURN >> unit_bits, centre)
            try:
                theorem.check_winding(row)
                theorem.check_least_period(row)
                chords = theorem.chords_over(curve, row, row.radius)
                theorem.check_krawczyk(row, theorem.chords_over(curve, row, 0), chords)
                if bounds := _bounds(theorem.residue_over(chords), orbit):
                    return _agreeing(row._replace(residue=bounds), orbit)
            except Refused as error:
                reason = str(error).replace(label, "the orbit")
                if error.hypothesis != "P4":
                    break
        spare_bits *= 2
    raise NotProved(reason)


def _centre(orbit: Orbit, unit_bits: int, bits: int) -> list[int]:
    """The critical polygon beside the orbit's doubles, to within a unit, by Newton's method."""
    theta, turned, is_flat = midpoints(orbit.theta), 0, abs(orbit.residue) < FLAT
    valley = precise_polygon(orbit.table, theta, bits).valley
    if is_flat:
        # The vertex that moves most along the valley makes the best pin.
        turned = 1 + int(np.argmax(np.abs(np.append(valley.lag, 1).astype(float))))
        theta = np.roll(theta, -turned)
        valley = precise_polygon(orbit.table, theta, bits).valley
    for _ in range(NEWTON_STEPS):
        pinned = is_flat and largest_modulus(valley.excess) > FLAT * abs(orbit.residue)
        step = midpoints(newton_step(valley, pinned))
        theta = midpoints(theta + step)
        placed = np.roll(theta, turned)
        if not np.abs(placed.astype(float) - orbit.theta).max() < SAME_PLACE:
            break
        if not pinned and largest_modulus(step) < arb(2) ** -unit_bits:
            units = ((x * 2**unit_bits + 0.5).mid().floor().unique_fmpz() for x in placed)
            return [int(x) % 2**unit_bits for x in units]
        valley = precise_polygon(orbit.table, theta, bits).valley
    raise NotProved("Newton's method found no simple orbit at its points")


def _bounds(residue: arb, orbit: Orbit) -> tuple[str, str] | None:
    """Decimals on either side of the ball, unless it is too wide to give all their digits."""
    if not residue.is_finite():
        return None
    middle, spread = exact(residue.mid()), exact(residue.rad())
    # A residue of exactly 1 cannot be kept clear of 1.
    margin = 1 if orbit.stability == "parabolic" else min(abs(middle), abs(middle - 1))
    if not spread * 10**DIGITS < margin:
        return None
    exponent = math.floor(math.log10(margin.numerator) - math.log10(margin.denominator)) - DIGITS
    unit = Fraction(10) ** exponent
    # A further unit each way leaves room for the balls of another version of Arb.
    ends = math.floor((middle - spread) / unit) - 1, math.ceil((middle + spread) / unit) + 1
    low, high = (
        spelled(Decimal((end < 0, Decimal(end).as_tuple().digits, exponent))) for end in ends
    )
    if not (DECIMAL.fullmatch(low) and DECIMAL.fullmatch(high)):
        raise NotProved("its residue is beyond the range of the certificate's decimals")
    return low, high


def _agreeing(row: Row, orbit: Orbit) -> Row:
    """A catalog's row is marked as proved, so the proof must be of what that row says."""
    low = row.bounds[0]
    near = math.isinf(orbit.residue) or abs(Fraction(orbit.residue) / low - 1) < SAME_RESIDUE
    if not near or orbit.stability not in (theorem.stability(row), "parabolic"):
        raise NotProved("the orbit at its points has another residue or stability")
    return row
