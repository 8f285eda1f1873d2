"""Chords in Arb, at the precision in force."""

import numpy as np

from billiard_tangles.arrays import Balls
from billiard_tangles.orbits.action import Chords, chords_between
from billiard_tangles.support.progress import chunks
from billiard_tangles.table import Table
from billiard_tangles.walls.balls import precise_jets

# NumPy's loops over objects do not hear Ctrl-C, and this many take a small part of a second.
CHORDS_AT_ONCE = 2000


def precise_chords(table: Table, theta: Balls) -> Chords:
    """The chords from each θ_j to θ_{j+1}, which are one fewer than the points."""
    jets = precise_jets(table.wall, theta)
    return precise_chords_between(jets[:, :-1], jets[:, 1:])


def precise_chords_between(start: Balls, end: Balls) -> Chords:
    """`chords_between`, in pieces that can be cancelled."""
    count = start.shape[1]
    parts = [
        chords_between(start[:, piece], end[:, piece])
        for piece in chunks(count, CHORDS_AT_ONCE * count // start[0].size)
    ]
    return parts[0] if len(parts) == 1 else Chords(*map(np.concatenate, zip(*parts, strict=True)))
