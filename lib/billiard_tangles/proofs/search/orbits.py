"""The search for a certificate of periodic orbits: a box around each that fixes its residue.

Newton's method in Arb takes an orbit's doubles to the centre of its box. The box is then put to the
checker's own tests, and is tried again with more bits if Krawczyk's fails or the residue's ball is
too wide. Its bounds are that ball, rounded outwards. The checker reads the whole file at the end.

An orbit's time reverse has the same vertices and residue, so it takes the same box, backwards.
"""

import json
import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb

from billiard_tangles.errors import NotProved, Unsuitable
from billiard_tangles.orbits.catalog import Catalog, orbit_id
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.orbits.polish import Diverged, precise_vertices
from billiard_tangles.proofs.certificate import OrbitCertificate, encoded, header, source_of
from billiard_tangles.proofs.check import orbits as theorem
from billiard_tangles.proofs.check.form import DECIMAL, LIMB_BITS, MAX_BITS, MAX_BYTES, Refused
from billiard_tangles.proofs.check.geometry import TABLE_BITS, Curve, check_curvature, exact
from billiard_tangles.proofs.check.orbits import TURN, LeftOut, OrbitsClaim, Row, repeats
from billiard_tangles.proofs.check.printing import spelled
from billiard_tangles.proofs.search.goal import convex_series
from billiard_tangles.support.arrays import ignoring_underflow
from billiard_tangles.support.precision import precision
from billiard_tangles.support.progress import forewarn, progress
from billiard_tangles.table import Table

# Of the residue's distance from 0 or 1: the digits that are written, and the bits that get them.
DIGITS, SPARE_BITS = 15, 72
# In units. The centre is within one of the orbit, which leaves P4 room for the Hessian's spread.
RADIUS = 4
# Beyond what the box needs, so that the rounding of the gradient is a small part of a unit.
GUARD_BITS = 24
# The share by which the residue that is proved may differ from the one that was given.
SAME_RESIDUE = 1e-6

FULL = "the certificate is as large as the checker accepts"
# More than all the reasons take, since none names an orbit.
REASON_BYTES = 100_000
# Of the checker's `work`: for Newton's method, a trial of each box, and the check of the whole.
SECONDS_A_UNIT = 3.5e-5


@ignoring_underflow
def prove_orbits(orbits: Catalog | Orbit | Sequence[Orbit]) -> OrbitCertificate:
    """Prove that each isolated orbit exists, with its least period, its winding and bounds on its
    residue, and that no two are the same. It takes a catalog, one orbit, or a list of one table's.

    What cannot be proved is in the certificate's `left_out`, with the reason: a member of a family,
    a degenerate orbit, or one beyond the checker's limits. If nothing can, this raises NotProved.
    A catalog is never proved complete.

    On a fitted wall the theorem is about the series. An orbit is left out if the fit's error could
    explain its stability.
    """
    table, by_id = _by_id(orbits)
    wall = convex_series(table)
    claim = OrbitsClaim(wall.coefficients, [], {}, source_of(wall))
    try:
        with precision(MAX_BITS):
            curve = Curve(claim.table)
        with precision(TABLE_BITS):
            check_curvature(curve)
        only_ids = _encode(claim._replace(left_out=dict.fromkeys(by_id, "")))
        rows, left_out = _rows(by_id, curve, room=MAX_BYTES - REASON_BYTES - len(only_ids))
        for row, _ in repeats(rows):
            left_out[row.id] = "it is the same orbit as another row"
        rows = [row for row in rows if row.id not in left_out]
        if not rows:
            raise NotProved(_nothing_proved(left_out))
        return OrbitCertificate(_encode(claim._replace(rows=rows, left_out=left_out)))
    except Refused as error:
        if error.hypothesis == "Form":
            raise RuntimeError("the search wrote a malformed certificate") from error
        raise NotProved(str(error)) from error


def _by_id(orbits: Catalog | Orbit | Sequence[Orbit]) -> tuple[Table, dict[str, Orbit]]:
    if isinstance(orbits, Catalog):
        table, by_id = orbits.table, dict(orbits)
    else:
        listed: Sequence[Any] = orbits if isinstance(orbits, list | tuple) else [orbits]
        for orbit in listed:
            if not isinstance(orbit, Orbit):
                raise ValueError(
                    "orbits must be a catalog, a periodic orbit or a list of orbits, "
                    f"not {type(orbit).__name__}"
                )
        if not listed or any(orbit.table != listed[0].table for orbit in listed):
            raise ValueError("a list of orbits must hold at least one, and all of the same table")
        table, by_id = listed[0].table, {orbit_id(orbit): orbit for orbit in listed}
    if len(by_id) > theorem.MAX_IDS:
        raise Unsuitable(f"a certificate names at most {theorem.MAX_IDS:,} orbits")
    return table, by_id


def _rows(by_id: dict[str, Orbit], curve: Curve, room: int) -> tuple[list[Row], LeftOut]:
    """Boxes for the orbits in turn, until `room` bytes or another limit is reached."""
    left_out = {label: why for label, orbit in by_id.items() if (why := _obstacle(orbit))}
    wanted = {label: orbit for label, orbit in by_id.items() if label not in left_out}
    harmonics = len(curve.terms)
    expected = sum(
        theorem.work(orbit.period, harmonics, min(_sizes(orbit)[1], MAX_BITS))
        for orbit in wanted.values()
    )
    seconds = SECONDS_A_UNIT * min(expected, theorem.MAX_WORK)
    forewarn(f"The proof of {len(wanted):,} orbits", seconds=seconds)
    rows, vertices, work = [], 0, 0
    reverses: dict[bytes, Row] = {}
    for label, orbit in progress(wanted.items(), "boxes around the orbits", len(wanted)):
        try:
            row = _box_around(orbit, label, curve, reverses.get(orbit.theta.tobytes()))
        except NotProved as error:
            left_out[label] = str(error)
            continue
        reverses |= _reverse_of(row, orbit)
        vertices += row.period
        work += theorem.work(row.period, harmonics, row.precision)
        room -= len(json.dumps(_row_fields(row))) + 2
        if room < 0 or vertices > theorem.MAX_VERTICES or work > theorem.MAX_WORK:
            break
        rows.append(row)
    proved = {row.id for row in rows}
    return rows, {label: left_out.get(label, FULL) for label in by_id if label not in proved}


def _obstacle(orbit: Orbit) -> str | None:
    """Why no box is sought, if none is."""
    if orbit.stability == "undecided" or (orbit.table.fit_error and orbit.stability == "parabolic"):
        return "the wall's fit_error could explain its stability, or that it is there at all"
    if not orbit.isolated:
        return "it is one of a continuous family"
    if orbit.stability == "parabolic" and orbit.residue < 0.5:
        return "it is degenerate: its trace is 2"
    if orbit.period > theorem.MAX_PERIOD:
        return f"its period is over {theorem.MAX_PERIOD}, the checker's limit"
    return None


def _reverse_of(row: Row, orbit: Orbit) -> dict[bytes, Row]:
    """The row of the orbit's time reverse, by its bounces from the least, as a catalog has them."""
    backwards = np.argmin(orbit.theta) - np.arange(row.period)
    centre = [row.centre[j] for j in backwards]
    reverse = row._replace(winding=row.period - row.winding, centre=centre)
    return {orbit.theta[backwards].tobytes(): reverse}


def _nothing_proved(left_out: LeftOut) -> str:
    if len(left_out) == 1:
        return f"the orbit is not proved: {next(iter(left_out.values()))}"
    counts = [f"{count:,} because {why}" for why, count in Counter(left_out.values()).items()]
    return f"no orbit is proved: {'; '.join(counts) or 'the catalog has none'}"


def _box_around(orbit: Orbit, label: str, curve: Curve, known: Row | None) -> Row:
    """A row that meets each hypothesis about one box. Otherwise NotProved says why there is none.

    `curve` is the orbit's wall, enclosed at the checker's highest precision. `known` is the box
    of its time reverse, backwards.
    """
    if known and known.winding == orbit.winding:
        # Reversal only permutes P4, but the product of P5 may widen more in the other order.
        with precision(known.precision), suppress(Refused):
            theorem.check_residue(known, theorem.chords_over(curve, known, known.radius))
            return _agreeing(known._replace(id=label), orbit)
    spare_bits, reason = SPARE_BITS, f"it needs over {MAX_BITS:,} bits, the checker's limit"
    while (size := _sizes(orbit, spare_bits))[1] <= MAX_BITS:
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


def _sizes(orbit: Orbit, spare_bits: int = SPARE_BITS) -> tuple[int, int]:
    """The bits of the box's unit, and the precision, which may be more than a checker accepts.

    The inverse of the Hessian is about as large as 1/residue. So the box must be that much smaller,
    and the gradient must be known that much better again. Each factor of the trace widens its ball
    by about 1 + √2.
    """
    flatness = math.ceil(-math.log2(min(1, abs(orbit.residue) or math.ulp(0))))
    unit_bits = spare_bits + flatness + 4 * orbit.period // 3
    return unit_bits, LIMB_BITS * math.ceil((unit_bits + flatness + GUARD_BITS) / LIMB_BITS)


def _centre(orbit: Orbit, unit_bits: int, bits: int) -> list[int]:
    """The critical polygon beside the orbit's doubles, to within a unit."""
    try:
        theta = precise_vertices(orbit, bits, arb(2) ** -unit_bits)
    except Diverged as error:
        raise NotProved(str(error)) from error
    units = ((x * 2**unit_bits + 0.5).mid().floor().unique_fmpz() for x in theta)
    return [int(x) % 2**unit_bits for x in units]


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


def _encode(claim: OrbitsClaim) -> bytes:
    ids = defaultdict(list)
    for label, reason in claim.left_out.items():
        ids[reason].append(label)
    body = {
        "orbits": [_row_fields(row) for row in claim.rows],
        "left_out": [{"reason": reason, "ids": labels} for reason, labels in ids.items()],
    }
    return encoded(header(claim.table, claim.source, "orbits") | body)


def _row_fields(row: Row) -> dict[str, Any]:
    """The row in the coarsest unit that holds it exactly."""
    shift = min((value & -value).bit_length() - 1 for value in (row.radius, *row.centre) if value)
    return {
        "id": row.id,
        "winding": row.winding,
        "residue": list(row.residue),
        "precision": row.precision,
        "unit_bits": MAX_BITS - shift,
        "radius": row.radius >> shift,
        "centre": [x >> shift for x in row.centre],
    }
