import numpy as np
import pytest

import billiard_tangles as bt
from billiard_tangles.orbits.refine import nearest_orbit
from orbit_checks import map_error
from tables import circular_distance

pytestmark = pytest.mark.filterwarnings("error")


def test_the_shortest_orbit_within_a_few_pixels_wins():
    catalog = bt.find_orbits(bt.paper_table("D"), max_period=8)
    saddle = catalog.orbits(period=2)[0]

    def distances(orbit):
        return np.hypot(circular_distance(orbit.theta, saddle.theta[0]), orbit.r / 2)

    rival = min(catalog.orbits(period=8), key=lambda orbit: distances(orbit).min())
    point = distances(rival).argmin()
    click, apart = (rival.theta[point], rival.r[point]), distances(rival).min()
    assert nearest_orbit(catalog, *click, within=(1.1 * apart, 2.2 * apart)).period == 2
    assert nearest_orbit(catalog, *click, within=(apart / 99, apart / 50)).period == 8


def test_nearest_means_nearest_in_the_picture():
    catalog = bt.find_orbits(bt.paper_table("B"), max_period=4)
    found = []
    for across, up in (1e-6, 1e-5), (1e-5, 1e-6):
        orbit = nearest_orbit(catalog, 0.1, 0.3, within=(across, up))
        least = [
            np.hypot(circular_distance(o.theta, 0.1) / across, (o.r - 0.3) / up).min()
            for o in (orbit, *catalog.values())
        ]
        assert least[0] == min(least)
        found.append(orbit)
    assert found[0] != found[1]


def test_a_strong_saddle_beyond_the_census_is_found():
    catalog = bt.find_orbits(bt.paper_table("E"), max_period=11, census_period=0)
    orbit = nearest_orbit(catalog, 0.6504, 0.8474, within=(1e-4, 1e-4))
    assert orbit.length == pytest.approx(33.63134, abs=1e-5)


@pytest.fixture(scope="module", params=[bt.Table([2], [1]), bt.Table(polar="1/(1 + 0.8 cos φ)")])
def ellipses_catalog(request):
    return bt.find_orbits(request.param, max_period=8)


@pytest.mark.parametrize("click", [(0.13, -0.71), (0.29, 0.17), (0.8, -0.1)])
def test_on_an_ellipse_a_family_slides_to_the_click(ellipses_catalog, click):
    catalog, table = ellipses_catalog, ellipses_catalog.table
    orbit = nearest_orbit(catalog, *click)
    assert map_error(orbit) < 1e-10

    def distance(theta, r):
        return np.hypot(circular_distance(theta, click[0]), (r - click[1]) / 2)

    # Joachimsthal's integral gives each family's curve in phase space.
    theta, centre = np.linspace(0, 1, 20_001), table.position([0, 0.5]).mean(axis=0)

    def support(theta):
        (x, y), (dx, dy) = (table.position(theta) - centre).T, table.wall.derivative(theta, 1).T
        return np.abs(x * dy - y * dx) / np.hypot(dx, dy)

    least = []
    for other in catalog.values():
        if other.isolated:
            least.append(distance(other.theta, other.r).min())
        else:
            squares = 1 - (1 - other.r[0] ** 2) * (support(theta) / support(other.theta)[0]) ** 2
            r = np.sqrt(squares[squares >= 0])
            least.append(distance(theta[squares >= 0], np.array([r, -r])).min())
    assert distance(orbit.theta[0], orbit.r[0]) == pytest.approx(min(least), rel=2e-3)
