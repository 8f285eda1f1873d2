"""Walls that are written as lists of Fourier coefficients, and the slips that go with those."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from billiard_tangles.errors import Unsuitable
from billiard_tangles.walls.ellipses import ROUNDING, departure_from_ellipse
from billiard_tangles.walls.fourier import FourierWall

# With fewer harmonics, a small last one was put there on purpose.
FEWEST_FROM_AN_FFT = 5
# A wall that is further from an ellipse, as a share of its size, is plainly not meant for one.
NEAR = 1e-4
FAINT = 10 * ROUNDING  # of the size: higher harmonics that are all below this look like rounding
# A cut series misses by about its last terms, and noise in many harmonics adds up to more.
CUT_MARGIN = 100


def wall_of_lists(lists: Mapping[str, Any], centre: Any = (0, 0)) -> FourierWall:
    wall = FourierWall(lists, centre)
    wall.notes += filter(None, [accidental_chaos(wall)])
    return wall


def accidental_chaos(wall: FourierWall) -> str:
    """A caution, if exact coefficients seem to be those of an ellipse that went through an FFT."""
    amplitudes = np.abs(wall.harmonics).max(axis=1)
    amplitudes = amplitudes[amplitudes > 0]
    is_long = len(amplitudes) >= FEWEST_FROM_AN_FFT
    is_faint = np.abs(wall.harmonics[1:]).max(initial=0) < FAINT * wall.size
    if wall.fit_error or wall.degree == 1 or not (is_long or is_faint):
        return ""
    departure = departure_from_ellipse(wall)
    if departure and departure.distance <= ROUNDING * wall.size:
        nearness = "to within rounding"
    elif departure and departure.distance < min(
        NEAR * wall.size, CUT_MARGIN * amplitudes[-2:].max()
    ):
        nearness = f"to within {departure.distance:.0e}, as rounding or a cut series could explain"
    else:
        return ""
    return (
        f"the wall is an ellipse {nearness}. Any chaos that is found on it belongs to these digits "
        "alone: if an ellipse was meant, give it as a formula or by its first harmonic"
    )


def starts_at_zero(wall: FourierWall) -> bool:
    """Whether the lists make a convex table once a term for k = 0 is taken off some of them."""
    lists = wall.coefficients
    cosines, zeros = {"x_cos", "y_cos"}, {name for name, row in lists.items() if row[0] == "0"}
    # A true list that is merely too bumpy would lose its largest entry.
    early = {
        name
        for name, column in zip(lists, np.abs(wall.harmonics).T, strict=True)
        if column.argmax() == 1 or name in zeros
    }
    for shifted in (zeros, early, cosines if "x_cos" in early else set()):
        with suppress(Unsuitable):
            trial = FourierWall({name: row[name in shifted :] for name, row in lists.items()})
            if trial != wall and not trial.dented:
                return True
    return False
