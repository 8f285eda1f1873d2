"""Polar coordinates about any centre, and stretched to fit any ellipse.

The parameter decides the length of a series: a 2 : 1 ellipse has one harmonic in its own frame, and
about seventy in the polar angle. So the forms that leave the parameter to us try both.
"""

import numpy as np

from billiard_tangles.arrays import Floats
from billiard_tangles.walls.ellipses import Ellipse


def round_frame(centre: Floats) -> Ellipse:
    return Ellipse(centre, np.eye(2))


def rays_of(frame: Ellipse) -> dict[int, complex]:
    """The Fourier coefficients of axes · (cos φ, sin φ), taken as a complex number."""
    first, second = frame.axes[0] + 1j * frame.axes[1]
    return {1: (first - 1j * second) / 2, -1: (first + 1j * second) / 2}
