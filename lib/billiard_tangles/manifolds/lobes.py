"""A measured tangle with the curves that show it: the outline of each lobe, and the manifolds.

An outline joins two measured crossings, and is refined until it encloses the measured area.
Both sides of an outline are sampled at the same fractions of the way from one corner to the next.
Where they run close together, the errors of their chords then cancel in the area between them.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from numpy.lib.stride_tricks import sliding_window_view

from billiard_tangles.manifolds.charts import INNER, KINDS, ChartPoints, age, located, moved, states
from billiard_tangles.manifolds.growth import grow_manifold
from billiard_tangles.manifolds.homoclinics import MeasuredPair, measure_homoclinics
from billiard_tangles.manifolds.intersections import Crossings
from billiard_tangles.manifolds.saddles import lap
from billiard_tangles.manifolds.twins import inherited_homoclinics
from billiard_tangles.orbits.labels import orbit_to_dataset
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.support.arrays import Booleans, Floats, Integers, ignoring_underflow
from billiard_tangles.walls.plane import centred, wrap

# Of a side. A strong saddle stretches a lobe so far that its later images would fill the picture.
FIRST_SAMPLES, MOST_SAMPLES = 200, 5000
# In (θ, r): the longest chord, and the most for its squared length times the turn beside it.
MAX_GAP, MAX_BEND = 0.02, 2e-5
# An outline's area is within this share of its lobe's.
AREA_TOLERANCE = 0.005
# As a share of the perimeter. Rounding the samples of a thinner lobe would change its area.
THINNEST = 1e-14
# All the samples of a side that has no outline.
CORNERS = 2

COLUMNS = {
    "theta": "boundary parameter at the orbit's point farthest from the saddle, in turns",
    "r": "cosine of the angle from the tangent to the outgoing ray at that point",
    "unstable_branch": "sign of sigma on the unstable arc through that point",
    "stable_branch": "sign of sigma on the stable arc through that point",
    "angle": "acute angle between the two arcs, in radians in (arclength, r)",
    "lobe_area": "area in (arclength, r) up to the next primary crossing",
    "lobe_area_error": "change in lobe_area when the precision was last doubled",
}
_FIT_COLUMNS = {
    "lobe_area_error": COLUMNS["lobe_area_error"] + ", plus what the wall's fit could change",
    "angle_error": "what the wall's fit could change the angle by, in radians",
}
_GROWTH = "measured growth of the logarithm of this unstable manifold's length, per bounce"


class Tangle(NamedTuple):
    """`outlines` has the axes: θ or r, row of `homoclinics`, image, side (unstable first), sample.

    The images are successive bounces: a lap of them, or as many as are short enough to draw. Both
    sides run from the row's own crossing to the next one, with θ continuous, and repeat that
    corner to fill the axis. A lobe that has no outline is NaN between its corners, and `note`
    says why.
    """

    saddle: Orbit
    homoclinics: pd.DataFrame
    outlines: Floats
    curves: dict[str, xr.Dataset]
    note: str = ""

    def groups(self, growth_rate: float | None = None) -> dict[str, xr.Dataset]:
        """As `find_tangle` gives it, and as it is stored."""
        frame = self.homoclinics
        meanings = COLUMNS | (_FIT_COLUMNS if "angle_error" in frame else {})
        root = xr.Dataset(attrs=frame.attrs)
        for name, text in meanings.items():
            root[name] = "homoclinic", frame[name].to_numpy(), {"long_name": text}
        if growth_rate is not None:
            root["growth_rate"] = (), growth_rate, {"long_name": _GROWTH}
        axes = ("homoclinic", "image", "side", "along")
        theta, r = self.outlines
        lobes = xr.Dataset(
            {
                "theta": (axes, theta, {"long_name": "boundary parameter on a lobe's outline"}),
                "r": (axes, r, {"long_name": "cosine of the outgoing angle on a lobe's outline"}),
            },
            {"side": ("side", list(KINDS), {"long_name": "manifold that this side lies on"})},
            {"note": self.note} if self.note else {},
        )
        groups = {"/": root, "orbit": orbit_to_dataset(self.saddle), "lobes": lobes}
        return groups | {f"global_{kind}": curve for kind, curve in self.curves.items()}


@ignoring_underflow
def find_tangle(orbit: Orbit) -> xr.DataTree:
    """A saddle's primary homoclinic orbits, with the lobes and the manifolds that show them.

    It has the layout that `load` gives for a file from `tangles/`, and `plot.tangle` draws it. The
    root has the columns of `find_homoclinics` along `homoclinic`, and the errors are that call's.
    The group `lobes` has the outlines' `theta` and `r` along (`homoclinic`, `image`, `side`,
    `along`). Each encloses its `lobe_area` to 1%. One that cannot is NaN between its corners, and
    that group's `note` says why. The others are `orbit`, `global_unstable` and `global_stable`.
    """
    return xr.DataTree.from_dict(trace_tangle(orbit).groups())


def trace_tangle(saddle: Orbit, known: Iterable[xr.DataTree] = ()) -> Tangle:
    """`find_homoclinics`, with what a figure needs besides.

    `known` are tangles of the same table. One of this orbit or its reverse spares the search.
    """
    inherited = (inherited_homoclinics(saddle, tangle) for tangle in known)
    pairs, homoclinics = next(filter(None, inherited), None) or measure_homoclinics(saddle)
    lobes = [_images(pair) for pair in pairs]
    outlines = [outline for each in lobes for outline in _outlines(each)]
    sizes = np.reshape([each.shape[-1] for each in outlines], (len(homoclinics), -1))
    shown = _shortest_images(sizes)
    along = max(FIRST_SAMPLES, sizes.flat[shown].max())
    padded = np.array([[_padded(outlines[index], along) for index in row] for row in shown])
    # The unstable side ends farthest out, and the stable side starts there.
    ages = np.concatenate([[each.end.ages[0], each.start.ages[1]] for each in lobes], axis=1)
    oldest_ages = ages[:, shown.ravel()].max(axis=1)
    curves: dict[str, xr.Dataset] = {}
    for chart, oldest in zip(pairs[0].front.charts, oldest_ages, strict=True):
        # The chart may be of a finer fit, which no picture can tell from the user's table.
        own = replace(chart, orbit=saddle)
        curves[chart.kind] = grow_manifold(own, bounces=max(0, math.ceil(oldest)))
    missing = homoclinics["lobe_area"][sizes.max(axis=1) == CORNERS]
    note = _why_missing(missing, len(homoclinics), saddle.table.perimeter)
    return Tangle(saddle, homoclinics, np.moveaxis(padded, 2, 0), curves, note)


class Lobes(NamedTuple):
    """Lobes by their first and last corners, and those corners' states: θ or r, corner, lobe."""

    start: Crossings
    end: Crossings
    corners: Floats
    area: Floats

    def at(self, lobe: Integers, fraction: Floats) -> Floats:
        """θ, r and the arclength on both sides, at that fraction of the way along."""
        sides, ends = [], (self.start, self.end)
        for chart in self.start.charts:
            (first, point), (last, _) = (getattr(each, chart.kind).take(lobe) for each in ends)
            theta, r = states(chart, ChartPoints(first * (last / first) ** fraction, point))
            for corner in (0, 1):
                there = fraction == corner
                theta[there], r[there] = self.corners[:, corner, lobe[there]]
            sides.append([wrap(theta), r, chart.orbit.table.arclength(wrap(theta))])
        return np.stack(sides, axis=1)


def _images(pair: MeasuredPair) -> Lobes:
    """Each lobe of the pair at each bounce of a lap, centred between the two charts."""
    count, bounces = len(pair.front), lap(pair.front.charts.unstable.orbit)
    middle = len(pair.theta) // 2 - pair.front.to_balance()
    front = _exact_front(pair, middle)
    # The last lobe ends on the first orbit, a lap later.
    following, later = np.roll(np.arange(count), -1), (np.arange(count) == count - 1) * bounces
    offset = np.subtract(*front.ages) + np.subtract(*front.take(following).after(later).ages)
    first_image = np.rint(-offset / 4 - (bounces - 1) / 2).astype(int)
    row, image = np.divmod(np.arange(count * bounces), bounces)
    orbits = np.stack([row, following[row]])
    shifts = first_image[row] + image + np.outer([0, 1], later[row])
    start, end = (front.take(each).after(shift) for each, shift in zip(orbits, shifts, strict=True))
    corners = np.stack([pair.theta, pair.r])[:, middle[orbits] + shifts, orbits]
    return Lobes(start, end, corners, pair.rows["lobe_area"].to_numpy()[row])


def _exact_front(pair: MeasuredPair, rows: Integers) -> Crossings:
    """The σ of the states in those rows, found where their orbits run within each chart."""
    exact, orbits = [], np.arange(len(rows))
    for chart, inwards in zip(pair.front.charts, (-1, 1), strict=True):
        guesses = getattr(pair.front, chart.kind)
        bounces = inwards * np.ceil(age(chart, guesses.sigma / INNER)).astype(int)
        state = pair.theta[rows + bounces, orbits], pair.r[rows + bounces, orbits]
        exact.append(moved(chart, located(chart, moved(chart, guesses, bounces), *state), -bounces))
    return Crossings(pair.front.charts, *exact)


def _outlines(lobes: Lobes) -> list[Floats]:
    """Halve the chords that are long or bent, ever more strictly until the area comes out right.

    Where it does not, the corners alone are returned.
    """
    count, perimeter = len(lobes.area), lobes.start.charts.unstable.orbit.table.perimeter
    found = [np.stack([ends, ends], axis=1) for ends in np.moveaxis(lobes.corners, -1, 0)]
    wide = np.flatnonzero(lobes.area > THINNEST * perimeter)
    lobe = np.repeat(wide, FIRST_SAMPLES)
    fraction = np.tile(np.linspace(0, 1, FIRST_SAMPLES), len(wide))
    samples, bend = lobes.at(lobe, fraction), np.full(count, MAX_BEND)
    while lobe.size:
        owner, joined = lobe[:-1], np.diff(lobe) == 0
        rough = _is_rough(samples, joined, bend[owner])
        added = np.bincount(owner, rough, count)
        area = np.abs(np.bincount(owner, _strips(samples, perimeter) * joined, count))
        done = (added == 0) & (np.abs(area / lobes.area - 1) < AREA_TOLERANCE)
        for each in np.flatnonzero(done):
            found[each] = samples[:2, :, lobe == each]
        bend[added == 0] /= 8
        going = ~done & (np.bincount(lobe, minlength=count) + added <= MOST_SAMPLES)
        after = 1 + np.flatnonzero(rough & going[owner])
        middle = (fraction[after - 1] + fraction[after]) / 2
        samples = np.insert(samples, after, lobes.at(lobe[after], middle), axis=-1)
        lobe, fraction = np.insert(lobe, after, lobe[after]), np.insert(fraction, after, middle)
        kept = going[lobe]
        lobe, fraction, samples = lobe[kept], fraction[kept], samples[..., kept]
    return [np.stack([np.unwrap(theta, period=1), r]) for theta, r in found]


def _is_rough(samples: Floats, joined: Booleans, bend: Floats) -> Booleans:
    steps = (centred(np.diff(samples[0])) + 1j * np.diff(samples[1])) * joined
    turns = np.abs(np.angle(steps[:, 1:] * steps[:, :-1].conj())) * (joined[1:] & joined[:-1])
    turns = np.pad(turns, ((0, 0), (1, 1)))
    bent = np.abs(steps) ** 2 * np.maximum(turns[:, 1:], turns[:, :-1]) > bend
    return (bent | (np.abs(steps) > MAX_GAP)).any(axis=0)


def _strips(samples: Floats, perimeter: float) -> Floats:
    """The terms of ∮ r ds, by the trapezoidal rule."""
    _, r, arclength = samples
    ds = np.diff(arclength)
    ds -= perimeter * np.rint(ds / perimeter)
    return np.subtract(*(r[:, 1:] + r[:, :-1]) / 2 * ds)


def _shortest_images(sizes: Integers) -> Integers:
    """For each lobe, the flat indices of as many successive images as all have outlines for."""
    has_none = sizes.max(axis=1, keepdims=True) == CORNERS
    costs = np.where((sizes > CORNERS) | has_none, sizes, np.inf)
    for count in range(sizes.shape[1], 0, -1):
        windows = sliding_window_view(costs, count, axis=1).max(axis=-1)
        if np.isfinite(windows.min(axis=1)).all():
            break
    first = np.arange(len(sizes)) * sizes.shape[1] + windows.argmin(axis=1)
    return first[:, None] + np.arange(count)


def _padded(outline: Floats, along: int) -> Floats:
    missing = along - outline.shape[-1]
    if outline.shape[-1] == CORNERS:
        return np.insert(outline, [1] * missing, np.nan, axis=-1)
    return np.pad(outline, ((0, 0), (0, 0), (0, missing)), mode="edge")


def _why_missing(areas: pd.Series, total: int, perimeter: float) -> str:
    if areas.empty:
        return ""
    thin = areas <= THINNEST * perimeter
    causes = {"too thin for doubles": thin.any(), "too long and fine to draw": not thin.all()}
    cause = ", or ".join(text for text, holds in causes.items() if holds)
    return f"{len(areas)} of the {total} lobes are not outlined: {cause}"
