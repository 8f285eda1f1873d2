"""What a splitting on a fitted series says about the wall that was meant.

A lobe's area is the difference in length of two homoclinic orbits. A change e of the wall changes
each length, to first order, by Σ e·(u_in − u_out) over its bounces, where u is a chord's direction.
"""

import numpy as np

from billiard_tangles.arrays import Floats
from billiard_tangles.geometry.angles import centred
from billiard_tangles.geometry.boundary import norm
from billiard_tangles.table import Table
from billiard_tangles.tangles.excursions import Excursions
from billiard_tangles.tangles.saddles import lap


def within_fit(table: Table) -> str:
    """The reason why no splitting is reported."""
    return (
        "the separatrices coincide to within what the wall's fit_error of "
        f"{table.fit_error:.2g} could explain"
    )


def lobe_errors(excursions: Excursions) -> Floats:
    """How much a wall within `fit_error` could change the lobe from each orbit to the next.

    The two orbits run side by side, so their bounces are paired, in whichever way bounds it best.
    """
    table, bounces = excursions.saddle.table, lap(excursions.saddle)
    if not table.fit_error:
        return np.zeros(len(excursions))
    margin = 2 * bounces
    with excursions.level.in_force():
        theta = excursions.padded(2 * margin + 1).astype(float)
    chords = np.diff(table.wall.derivative(theta, 0), axis=0)
    kicks, theta = -np.diff(chords / norm(chords)[..., None], axis=0), theta[1:-1]
    ours = slice(margin, len(theta) - margin)
    bounds = []
    for shift in range(-margin, margin + 1):
        theirs = slice(ours.start + shift, ours.stop + shift)
        other_theta, other_kicks = (np.roll(each[theirs], -1, axis=1) for each in (theta, kicks))
        apart = np.minimum(2, 2 * np.pi * np.abs(centred(theta[ours] - other_theta)))
        bounds.append((norm(kicks[ours]) * apart + norm(kicks[ours] - other_kicks)).sum(axis=0))
    return table.fit_error * np.min(bounds, axis=0)
