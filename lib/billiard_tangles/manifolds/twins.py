"""The homoclinic orbits of a saddle from those of its twin, with no second search.

A twin is the same orbit listed from another point, or its time reverse. The map (θ, r) ↦ (θ, −r)
reverses time exactly, and keeps angles and areas. So a twin's crossings, angles and lobes are the
saddle's own, and only their names change. Each crossing is located on the saddle's own charts,
which then give its branches and its place among the rows, as they do in a search.

An area keeps its twin's error, which is that of the same number for the same lobe. A search would
estimate another, some times larger or smaller, since its coarser level rounds differently.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from billiard_tangles.errors import ComputationError
from billiard_tangles.manifolds.action import DOUBLES, solve_excursions
from billiard_tangles.manifolds.charts import ChartPoints, LocalManifold, located, moved
from billiard_tangles.manifolds.homoclinics import (
    MeasuredPair,
    farthest_rows,
    measures_of,
    reported_points,
)
from billiard_tangles.manifolds.intersections import Crossings, charts_of
from billiard_tangles.manifolds.primary import in_one_lap, on_first_arc, pairs_of
from billiard_tangles.manifolds.saddles import check_saddle
from billiard_tangles.orbits.labels import orbit_from_dataset
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.support.arrays import Floats
from billiard_tangles.table import table_attributes
from billiard_tangles.walls.plane import centred

# In θ and in r. Two computations of one state differ by some roundings.
SAME_STATE = 1e-12
# Within this |σ|, a chart's tangent gives σ closely enough for Newton's method.
STRAIGHT = 0.01
# A state is on its way in along a chart if its direction from the saddle is this near the tangent.
ALIGNED = 0.1
UNTRACED = "doubles cannot trace the twin's crossings on the saddle's own manifolds"


def inherited_homoclinics(
    saddle: Orbit, tangle: xr.DataTree
) -> tuple[list[MeasuredPair], pd.DataFrame] | None:
    """What `measure_homoclinics` gives, if this tangle is a twin's.

    Otherwise the saddle must be searched. So it must if doubles cannot trace the crossings, or if
    the twin's search left some branches out, which the saddle's own may reach.
    """
    attributes = table_attributes(saddle.table)
    if "note" in tangle.attrs or tangle.attrs["table"] != attributes["table"]:
        return None
    known = orbit_from_dataset(tangle.children["orbit"], saddle.table)
    reverses = not is_same_orbit(saddle, known)
    if reverses and not is_same_orbit(saddle, known.reversed()):
        return None
    check_saddle(saddle)
    rows = tangle.to_dataset().drop_vars("growth_rate", errors="ignore").to_dataframe()
    if reverses:
        rows["r"] = 0.0 - rows["r"]
    try:
        charts = charts_of(saddle)
        theta, r = rows["theta"].to_numpy(), rows["r"].to_numpy()
        crossings = Crossings(charts, *(_on_manifold(chart, theta, r) for chart in charts))
        arcs = pairs_of(on_first_arc(crossings))
        pairs = []
        for pair in sorted(set(arcs), reverse=True):
            own = [row for row, each in enumerate(arcs) if each == pair]
            pairs.append(_renamed(crossings.take(own), rows.iloc[own], reverses))
    except ComputationError:
        return None
    frame = pd.concat([pair.rows for pair in pairs], ignore_index=True)
    frame.attrs = attributes
    if "refit_error" in tangle.attrs:
        frame.attrs["refit_error"] = float(tangle.attrs["refit_error"])
    return pairs, frame


def is_same_orbit(orbit: Orbit, other: Orbit) -> bool:
    """Whether two orbits of one table differ only in the point that they are listed from."""
    if orbit.period != other.period:
        return False
    start = np.hypot(centred(other.theta - orbit.theta[0]), other.r - orbit.r[0]).argmin()
    theta, r = np.roll([other.theta, other.r], -start, axis=1)
    return bool(np.abs([centred(theta - orbit.theta), r - orbit.r]).max() < SAME_STATE)


def _on_manifold(chart: LocalManifold, theta: Floats, r: Floats) -> ChartPoints:
    """The σ of states on the manifold, from where their orbits first run straight to the saddle."""
    saddle, inwards = chart.orbit, -1 if chart.kind == "unstable" else 1
    paths = saddle.table.trajectory(theta, r, bounces=inwards * 2 * DOUBLES.tail(saddle))
    tangents = chart.coefficients[:, 0, 1] + 1j * chart.coefficients[:, 1, 1]
    # By state, bounce and point of the saddle. It is real on the tangent.
    offsets = centred(paths[0][..., None] - saddle.theta) + 1j * (paths[1][..., None] - saddle.r)
    sigma = offsets / tangents
    arrived = (np.abs(sigma) < STRAIGHT) & (np.abs(sigma.imag) < ALIGNED * np.abs(sigma))
    if not arrived.any(axis=(1, 2)).all():
        raise ComputationError(UNTRACED)
    there = np.arange(len(theta)), arrived.any(axis=2).argmax(axis=1)
    point = arrived[there].argmax(axis=1)
    guesses = ChartPoints(sigma[(*there, point)].real, point)
    inner = located(chart, guesses, paths[0][there], paths[1][there])
    return moved(chart, inner, -inwards * there[1])


def _renamed(crossings: Crossings, rows: pd.DataFrame, reverses: bool) -> MeasuredPair:
    """One pair of arcs, from its `crossings` at the states in the twin's `rows`."""
    front = in_one_lap(on_first_arc(crossings))
    order = np.argsort(front.ages[0])
    front, crossings, rows = front.take(order), crossings.take(order), rows.iloc[order]
    # The twin's rows of a pair stand together, in their order along one arc or the other.
    steps = np.diff(rows.index) * (-1 if reverses else 1) % len(rows)
    if np.ptp(rows.index) != len(rows) - 1 or (steps != 1).any():
        raise ComputationError(UNTRACED)

    # Holding the known bounce fixes the rest of its orbit, however small the splitting.
    guesses, columns = front.balanced().excursions(), np.arange(len(rows))
    held = guesses.held + np.rint(crossings.ages[0] - front.balanced().ages[0]).astype(int)
    guesses.theta[held, columns] = rows["theta"]
    found = solve_excursions(replace(guesses, held=held), slides=False)
    measures = measures_of(found.excursions)
    is_exact = np.abs(measures.r[held, columns] - rows["r"].to_numpy()) < SAME_STATE
    if not (found.converged & is_exact).all():
        raise ComputationError(UNTRACED)
    measures.r[held, columns] = rows["r"]

    # Reversal makes the last of the farthest points the first. Their symmetry keeps the angle.
    points = reported_points(front, measures, farthest_rows(found.excursions.saddle, measures))
    rows = rows.reset_index(drop=True).assign(**points.to_dict("series"))
    if reverses:
        # Each area then stands beside the other corner of its lobe.
        lobes = ["lobe_area", "lobe_area_error"]
        rows[lobes] = np.roll(rows[lobes], -1, axis=0)
    return MeasuredPair(front, measures.theta, measures.r, rows)
