import numpy as np
import pytest

from billiard_tangles.walls.fits import neighbours
from billiard_tangles.walls.fourier import FourierWall


@pytest.mark.parametrize(("scale", "degree"), [(1e-9, 2), (1e9, 2), (1, 300)])
def test_neighbours_lie_at_the_fit_error_and_along_the_normal(scale, degree):
    fall = scale * 0.02 ** np.minimum(np.arange(degree), 9)
    wall = FourierWall({"x_cos": 1.3 * fall, "y_sin": fall}, fit_error=1e-3 * scale)
    theta = np.arange(4001) / 4001
    tangent = wall.derivative(theta, 1) @ [1, 1j]
    for other in neighbours(wall):
        move, slope, bend = (
            (other.derivative(theta, k) - wall.derivative(theta, k)) @ [1, 1j] / (2 * np.pi) ** k
            for k in range(3)
        )
        assert np.abs([move, slope, bend]).max() == pytest.approx(wall.fit_error, rel=0.1)
        assert np.abs(np.cos(np.angle(move / tangent)) * move).max() < 0.2 * np.abs(move).max()
