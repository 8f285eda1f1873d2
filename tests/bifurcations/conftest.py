"""Diagrams that several tests read, and the comparison of a diagram with a catalog."""

import numpy as np
import pytest

import billiard_tangles as bt
from billiard_tangles.orbits.polygons import shift_between
from tables import FAMILIES


@pytest.fixture(scope="session")
def limacon():
    return FAMILIES["limacon"]


@pytest.fixture(scope="session")
def epsilon():
    return FAMILIES["epsilon"]


@pytest.fixture(scope="session")
def epsilon_diagram(epsilon):
    """It starts at an ellipse, and its wall stops being convex."""
    with pytest.warns(RuntimeWarning, match="cut short: from 9.16666666.* to 10, .* not convex"):
        return bt.follow_orbits(epsilon, (0, 10), max_period=4)


@pytest.fixture(scope="session")
def circles_diagram():
    """It has no branch at all."""
    return bt.follow_orbits(bt.Family(polar="a", parameter="a"), (1, 2), max_period=2)


@pytest.fixture(scope="session")
def assert_matches_catalog():
    def check(diagram, value):
        catalog = bt.find_orbits(diagram.family(value), max_period=diagram.max_period, seed=7)
        expected = [orbit for orbit in catalog.values() if orbit.isolated]
        orbits = diagram.orbits(value)
        assert len(orbits) == len(expected)
        for orbit in expected:
            [twin] = [
                other
                for other in orbits
                if other.period == orbit.period
                and np.abs(shift_between(orbit.theta, other.theta)).max() < 1e-11
            ]
            assert twin.stability == orbit.stability

    return check
