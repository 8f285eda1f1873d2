"""How much of its chaotic sea a saddle's tangle fills.

The sea is the connected set of chaotic cells of a portrait that touches the saddle. A sample of the
sea is reached once a manifold enters the small box that holds it, so the result does not depend on
how fine the portrait is. Shares are by the area in (arclength, r).
"""

from collections.abc import Iterator
from itertools import chain

import numpy as np
import xarray as xr
from scipy import ndimage, sparse

from billiard_tangles.chaos.portrait import cell_of
from billiard_tangles.errors import ComputationError
from billiard_tangles.manifolds.charts import LocalManifold
from billiard_tangles.manifolds.growth import grow_manifold
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.paper.datasets import described
from billiard_tangles.support.arrays import Booleans, Floats, Integers

# Our reading of "fills": a box is a few pixels of a printed portrait. A larger one fills sooner.
BOX = 0.004
BOXES = (round(2 / BOX), round(1 / BOX))
SAMPLES_IN_A_GAP = 4  # so that a curve which only cuts a box's corner still enters it
FOLLOWED_POINTS = 4000  # of each manifold. More could only raise the reach, which is a lower bound.
BOUNCES_IN_A_LEG = 100  # which bounds the memory

# θ, r, the bounce, and the weight of each point, where None weighs them alike.
Visits = tuple[Floats, Floats, Integers, Floats | None]


class Tally:
    """The bounce that first enters each box, and each bounce's weight out of and in the sea."""

    def __init__(self, sea: Booleans, bounces: int) -> None:
        self.sea = sea
        self.first_visit = np.full(np.prod(BOXES), bounces + 1)
        self.weight = np.zeros((bounces + 1, 2))

    def add(self, theta: Floats, r: Floats, bounce: Integers, weight: Floats | None) -> None:
        np.minimum.at(self.first_visit, cell_of(theta, r, BOXES), bounce.astype(int))
        in_sea = self.sea.take(cell_of(theta, r, self.sea.shape))
        self.weight += np.bincount(2 * bounce + in_sea, weight, self.weight.size).reshape(-1, 2)


def sea_coverage(
    portrait: xr.Dataset, charts: list[LocalManifold], *, bounces: int, max_points: int
) -> xr.Dataset:
    """The share of the sea that the manifolds reach, and the share of them in it, at each bounce.

    The manifolds are whole curves for as long as `max_points` allows. After that, points spread
    evenly along their last pieces are followed, which can only understate the reach.
    """
    orbit = charts[0].orbit
    sea = connected_sea(portrait["chaotic"].values, orbit)
    curves = [
        grow_manifold(chart, bounces=bounces, max_gap=BOX, max_turn=1.0, max_points=max_points)
        for chart in charts
    ]
    resolved = min(curve.attrs["bounces"] for curve in curves)
    tally = Tally(sea, bounces)
    for chart, curve in zip(charts, curves, strict=True):
        curve = curve.isel(sample=curve["bounce"].values <= resolved)
        for piece in chain(_along_curve(curve), _beyond_curve(chart, curve, bounces)):
            tally.add(*piece)

    theta, r = portrait["theta"].values, portrait["r"].values
    areas = orbit.table.wall.speed(theta)
    visits = tally.first_visit[cell_of(theta, r, BOXES)][sea]
    reach = np.bincount(visits, areas[sea], bounces + 2).cumsum()
    reach = reach[:-1] / reach[-1]
    weight = np.vstack([part.cumsum(axis=0) for part in np.split(tally.weight, [resolved + 1])])
    inside = weight[:, 1] / weight.sum(axis=1)
    return xr.Dataset(
        {
            "reach": described("share of the sea that the manifolds have reached", reach, "bounce"),
            "inside": described(
                "share of the curves' length, or of the later points, in the sea", inside, "bounce"
            ),
            "resolved": described("last bounce at which the manifolds are whole curves", resolved),
            "sea_share": described(
                "share of the area in (arclength, r) that is in the sea",
                np.average(sea, weights=areas),
            ),
            "box": described("side of a box in theta and r", BOX),
        },
        coords={"bounce": described("bounces from the charts", np.arange(bounces + 1), "bounce")},
    )


def connected_sea(chaotic: Booleans, orbit: Orbit) -> Booleans:
    """The chaotic cells joined side to side, across the seam too, to one beside the orbit."""
    labels, count = ndimage.label(chaotic)
    across = labels[chaotic[:, 0] & chaotic[:, -1]]
    links = (np.ones(len(across)), (across[:, 0], across[:, -1]))
    _, joined = sparse.csgraph.connected_components(sparse.coo_array(links, (count + 1, count + 1)))
    beside = np.zeros_like(chaotic)
    beside.flat[cell_of(orbit.theta, orbit.r, chaotic.shape)] = True
    beside = ndimage.maximum_filter(beside, size=3, mode=("constant", "wrap")) & chaotic
    if not beside.any():
        raise ComputationError("the portrait has no chaotic cell beside the saddle")
    return np.isin(joined[labels], joined[labels[beside]])


def _gap_lengths(curve: xr.Dataset) -> Floats:
    lengths = np.hypot(np.diff(curve["theta"].values), np.diff(curve["r"].values))
    return np.where(np.diff(curve["segment"].values) == 0, lengths, 0)


def _along_curve(curve: xr.Dataset) -> Iterator[Visits]:
    """Points inside each gap of a curve, with their bounce and the length that each stands for."""
    theta, r, bounce = (curve[name].values for name in ("theta", "r", "bounce"))
    lengths = _gap_lengths(curve)
    gaps = np.flatnonzero(lengths)
    for along in (np.arange(SAMPLES_IN_A_GAP) + 0.5) / SAMPLES_IN_A_GAP:
        between = [(1 - along) * values[gaps] + along * values[gaps + 1] for values in (theta, r)]
        yield between[0], between[1], bounce[gaps + 1], lengths[gaps]


def _beyond_curve(chart: LocalManifold, curve: xr.Dataset, bounces: int) -> Iterator[Visits]:
    """The later states of points on the curve's last piece, with the bounce of each."""
    resolved = int(curve["bounce"].max())
    last_piece = curve.isel(sample=curve["bounce"].values == resolved)
    length = np.cumsum(_gap_lengths(last_piece))
    chosen = np.searchsorted(length, np.linspace(0, length[-1], FOLLOWED_POINTS))
    theta, r = last_piece["theta"].values[chosen], last_piece["r"].values[chosen]
    direction = 1 if chart.kind == "unstable" else -1
    for done in range(resolved, bounces, BOUNCES_IN_A_LEG):
        leg = min(BOUNCES_IN_A_LEG, bounces - done)
        thetas, rs = chart.orbit.table.trajectory(theta, r, bounces=direction * leg)
        bounce = np.tile(done + 1 + np.arange(leg), len(theta))
        yield thetas[:, 1:].ravel(), rs[:, 1:].ravel(), bounce, None
        theta, r = thetas[:, -1], rs[:, -1]
