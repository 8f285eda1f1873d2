"""The rotations and reflections that map a boundary onto itself."""

import numpy as np

from billiard_tangles.walls.fourier_series import FourierSeries

# As shares of the largest coefficient: one this small is rounding, and two this near are equal.
# The second is looser, since the phase of harmonic k carries k times the error of the shift.
NEGLIGIBLE, SAME = 1e-14, 1e-12
# A true rotation shifts θ by at least 1/2n, for n harmonics, so a shift below this is none.
NO_SHIFT = 1e-9


def symmetries(boundary: FourierSeries) -> list[tuple[int, float]]:
    """Each symmetry but the identity, as the (sign, shift) of its action θ → sign θ + shift.

    With x + iy = Σ c_k exp(2πikθ), a rotation multiplies each c_k by exp(2πik·shift), and a
    reflection conjugates it as well. Either is a symmetry if all the c_k turn by one angle.
    The circle, which has infinitely many, gets none.
    """
    x, y = boundary.amplitudes.T
    counts = np.arange(1, len(x) + 1)
    k = np.concatenate([counts, -counts])
    c = np.concatenate([x + 1j * y, x.conj() + 1j * y.conj()])
    c = c / np.abs(c).max()
    first, second = np.argsort(-np.abs(c))[:2]
    if abs(c[second]) < NEGLIGIBLE:
        return []
    found = []
    span = k[second] - k[first]
    for sign, image in ((1, c), (-1, c.conj())):
        turn = np.angle(image[second] / c[second] * c[first] / image[first]) / (2 * np.pi)
        for shift in (turn + np.arange(abs(span))) / span:
            moved = c * np.exp(2j * np.pi * k * shift)
            fits = np.abs(moved * image[first] / moved[first] - image).max() < SAME
            if fits and (sign < 0 or abs(shift) > NO_SHIFT):
                found.append((sign, float(shift % 1)))
    return found


def rotation_order(boundary: FourierSeries) -> int:
    """The greatest m for which θ → θ + 1/m is a symmetry. The circle gets 1."""
    return 1 + sum(sign > 0 for sign, _ in symmetries(boundary))
