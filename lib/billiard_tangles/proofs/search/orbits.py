"""The search for a certificate of periodic orbits. The checker has the last word."""

import json
from collections import Counter
from collections.abc import Sequence
from typing import Any

from billiard_tangles.errors import NotProved, Unsuitable
from billiard_tangles.orbits.catalog import Catalog, orbit_id
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.precision import precision
from billiard_tangles.proofs.check.form import MAX_BITS, MAX_BYTES, Refused
from billiard_tangles.proofs.check.geometry import TABLE_BITS, Curve, check_curvature
from billiard_tangles.proofs.check.orbits import OrbitsClaim, repeats
from billiard_tangles.proofs.hypotheses import polygons
from billiard_tangles.proofs.hypotheses.polygons import LeftOut, Row
from billiard_tangles.proofs.periodic.boxes import box_around, sizes
from billiard_tangles.proofs.periodic.certificate import OrbitCertificate, encode_orbits, row_fields
from billiard_tangles.proofs.periodic.costs import SECONDS_A_UNIT
from billiard_tangles.proofs.refusal import check_strictly_convex
from billiard_tangles.proofs.writing import source_of
from billiard_tangles.support.progress import forewarn, progress
from billiard_tangles.table import Table
from billiard_tangles.underflow import ignoring_underflow

FULL = "the certificate is as large as the checker accepts"
# More than all the reasons take, since none names an orbit.
REASON_BYTES = 100_000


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
    check_strictly_convex(table)
    claim = OrbitsClaim(table.wall.coefficients, [], {}, source_of(table.wall))
    try:
        with precision(MAX_BITS):
            curve = Curve(claim.table)
        with precision(TABLE_BITS):
            check_curvature(curve)
        room = (
            MAX_BYTES
            - REASON_BYTES
            - len(encode_orbits(claim._replace(left_out=dict.fromkeys(by_id, ""))))
        )
        rows, left_out = _rows(by_id, curve, room)
        for row, _ in repeats(rows):
            left_out[row.id] = "it is the same orbit as another row"
        rows = [row for row in rows if row.id not in left_out]
        if not rows:
            raise NotProved(_nothing_proved(left_out))
        return OrbitCertificate(encode_orbits(claim._replace(rows=rows, left_out=left_out)))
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
    if len(by_id) > polygons.MAX_IDS:
        raise Unsuitable(f"a certificate names at most {polygons.MAX_IDS:,} orbits")
    return table, by_id


def _obstacle(orbit: Orbit) -> str | None:
    """Why no box is sought, if none is."""
    if orbit.stability == "undecided" or (orbit.table.fit_error and orbit.stability == "parabolic"):
        return "the wall's fit_error could explain its stability, or that it is there at all"
    if not orbit.isolated:
        return "it is one of a continuous family"
    if orbit.stability == "parabolic" and orbit.residue < 0.5:
        return "it is degenerate: its trace is 2"
    if orbit.period > polygons.MAX_PERIOD:
        return f"its period is over {polygons.MAX_PERIOD}, the checker's limit"
    return None


def _rows(by_id: dict[str, Orbit], curve: Curve, room: int) -> tuple[list[Row], LeftOut]:
    """Boxes for the orbits in turn, until `room` bytes or another limit is reached."""
    left_out = {label: why for label, orbit in by_id.items() if (why := _obstacle(orbit))}
    wanted = {label: orbit for label, orbit in by_id.items() if label not in left_out}
    harmonics = len(curve.terms)
    expected = sum(
        polygons.work(orbit.period, harmonics, min(sizes(orbit)[1], MAX_BITS))
        for orbit in wanted.values()
    )
    seconds = SECONDS_A_UNIT * min(expected, polygons.MAX_WORK)
    forewarn(f"The proof of {len(wanted):,} orbits", seconds=seconds)
    rows, vertices, work = [], 0, 0
    for label, orbit in progress(wanted.items(), "boxes around the orbits", len(wanted)):
        try:
            row = box_around(orbit, label, curve)
        except NotProved as error:
            left_out[label] = str(error)
            continue
        vertices += row.period
        work += polygons.work(row.period, harmonics, row.precision)
        room -= len(json.dumps(row_fields(row))) + 2
        if room < 0 or vertices > polygons.MAX_VERTICES or work > polygons.MAX_WORK:
            break
        rows.append(row)
    proved = {row.id for row in rows}
    return rows, {label: left_out.get(label, FULL) for label in by_id if label not in proved}


def _nothing_proved(left_out: LeftOut) -> str:
    if len(left_out) == 1:
        return f"the orbit is not proved: {next(iter(left_out.values()))}"
    counts = [f"{count:,} because {why}" for why, count in Counter(left_out.values()).items()]
    return f"no orbit is proved: {'; '.join(counts) or 'the catalog has none'}"
