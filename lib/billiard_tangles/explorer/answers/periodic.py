"""Periodic orbits: from a click to the nearest one, and on to a saddle's manifolds and lobes.

The page asks for `Nearest`, and keeps that orbit's states as a `Cycle`. `Periodic`, `Manifolds` and
`Lobes` each start from those. web/src/views/panels/CyclesPanel.tsx shows their answers.
"""

from collections.abc import Iterable, Iterator
from typing import Annotated, Any, Literal

import numpy as np
import xarray as xr
from pydantic import Field

from billiard_tangles.explorer.answers.question import Answer, Drawn, points
from billiard_tangles.explorer.limits import MAX_CURVE_POINTS
from billiard_tangles.explorer.scene import CatalogPeriod, Cycle, GrownBounces, Start
from billiard_tangles.explorer.walls import TypedTable
from billiard_tangles.manifolds.charts import KINDS
from billiard_tangles.manifolds.growth import saddle_manifolds
from billiard_tangles.manifolds.lobes import find_tangle
from billiard_tangles.orbits.catalog import Catalog
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.orbits.refine import nearest_orbit
from billiard_tangles.orbits.search import find_orbits
from billiard_tangles.support.arrays import Floats
from billiard_tangles.support.progress import warn
from billiard_tangles.table import Table
from billiard_tangles.view import across_at, periodic_orbit
from billiard_tangles.walls.plane import centred

# The catalog that this process made last, which serves each search for the nearest orbit.
# Equal tables may differ in their fit error, and so in what is undecided, so that is in the key.
_latest: dict[Any, Catalog] = {}


class WholeCatalog(Drawn):
    kind: Literal["catalog"]
    lane = "worker"
    period: CatalogPeriod

    def answers(self, typed: TypedTable) -> Iterator[Answer]:
        # It is made afresh, so that the page gets the search's warnings.
        catalog = _new_catalog(typed.table, self.period)
        kinds = {}
        for stability in catalog.frame["stability"].unique():
            alike = [(o.theta, o.r) for o in catalog.values() if o.stability == stability]
            kinds[stability] = self.places(typed.table, *np.hstack(alike))
        yield {"points": kinds, "count": catalog._count()}


class Nearest(Drawn):
    """`reach` is how far across a click may have missed: a few pixels. In r that is twice as far.

    Of the orbits within it, the shortest wins.
    """

    kind: Literal["nearest"]
    lane = "worker"
    start: Start
    period: CatalogPeriod
    reach: Annotated[float, Field(ge=1e-15, le=1)]

    def answers(self, typed: TypedTable) -> Iterator[Answer]:
        table, theta, r = typed.table, self.start.theta, self.start.r
        catalog = _latest.get((table, table.fit_error, self.period))
        if catalog is None:
            catalog = _new_catalog(table, self.period)
        speed = float(table.wall.speed(theta)) / table.perimeter
        within = self.reach / (1 if self.coordinates == "theta" else speed), 2 * self.reach
        orbit = nearest_orbit(catalog, theta, r, within=within)
        miss = np.divide((centred(orbit.theta[0] - theta), orbit.r[0] - r), within)
        yield {
            "theta": orbit.theta,
            "r": orbit.r,
            "across": float(across_at(table, orbit.theta[0], self.coordinates)),
            "isWithinReach": bool(np.hypot(*miss) <= 1),
        }


def _new_catalog(table: Table, period: int) -> Catalog:
    catalog = find_orbits(table, max_period=period)
    _latest.clear()
    _latest[table, table.fit_error, period] = catalog
    return catalog


class _OfCycle(Drawn):
    lane = "worker"
    cycle: Cycle

    def orbit(self, table: Table) -> Orbit:
        return periodic_orbit(table, self.cycle.theta, self.cycle.r)

    def curves(self, table: Table, manifolds: Iterable[xr.Dataset]) -> Answer:
        return {
            curve.attrs["kind"]: {
                **self.places(table, curve["theta"].values, curve["r"].values),
                "segment": curve["segment"].values,
            }
            for curve in manifolds
        }


class Periodic(_OfCycle):
    kind: Literal["periodic"]

    def answers(self, typed: TypedTable) -> Iterator[Answer]:
        orbit = self.orbit(typed.table)
        theta, r = (np.append(each, each[0]) for each in (orbit.theta, orbit.r))
        trace_error = 4 * orbit.residue_error
        yield {
            "theta": theta,
            "states": self.places(typed.table, theta, r),
            "impacts": points(typed.table.position(theta)),
            # The length is stationary, so to first order only the ends of the chords move it.
            "length": (orbit.length, 2 * orbit.period * typed.table.fit_error),
            "trace": (orbit.trace, trace_error),
            "residue": (orbit.residue, orbit.residue_error),
            "lyapunov": (orbit.lyapunov, _exponent_error(orbit.trace, trace_error) / orbit.period),
            **{key: getattr(orbit, key) for key in ("period", "winding", "stability", "isolated")},
        }


def _exponent_error(trace: float, error: float) -> float:
    """How far ln |multiplier| = arcosh(|trace| / 2) moves, as the trace moves by its error."""
    if not 0 < error < np.inf:
        return error
    exponents = np.arccosh(np.maximum((abs(trace) + np.array([-error, 0, error])) / 2, 1))
    return float(np.diff(exponents).max())


class Manifolds(_OfCycle):
    kind: Literal["manifolds"]
    bounces: GrownBounces

    def answers(self, typed: TypedTable) -> Iterator[Answer]:
        saddle = self.orbit(typed.table)
        grown = saddle_manifolds(saddle, bounces=self.bounces, max_points=MAX_CURVE_POINTS)
        curves = grown.curves.values()
        yield {
            "curves": self.curves(typed.table, curves),
            "bounces": min(curve.attrs["bounces"] for curve in curves),
            "budgetHit": any(curve.attrs["budget_hit"] for curve in curves),
        }


class Lobes(_OfCycle):
    kind: Literal["lobes"]

    def answers(self, typed: TypedTable) -> Iterator[Answer]:
        table = typed.table
        tangle = find_tangle(self.orbit(table))
        lobes, crossings = tangle["lobes"].to_dataset(), tangle.to_dataset().to_dataframe()
        if note := lobes.attrs.get("note"):
            warn(note)
        sides = np.stack([lobes["theta"], lobes["r"]])
        # Out along the unstable side of each image, and back along the stable one.
        theta, r = np.concatenate([sides[..., 0, :], sides[..., 1, ::-1]], axis=-1)
        curves = [tangle[f"global_{kind}"].to_dataset() for kind in KINDS]
        yield {
            "lobes": [
                {
                    "area": (row.lobe_area, row.lobe_area_error),
                    "angle": (row.angle, getattr(row, "angle_error", 0.0)),
                    "images": [
                        self.places(table, *_corners(np.array(image)))
                        for image in zip(theta[index], r[index], strict=True)
                        if np.isfinite(image).all()
                    ],
                }
                for index, row in enumerate(crossings.itertuples())
            ],
            "curves": self.curves(table, curves),
            "crossings": self.places(table, *sides[..., 0, [0, -1]]),
        }


def _corners(outline: Floats) -> Floats:
    """A short outline is filled up with repeats of a corner, which need not be sent."""
    return outline[:, np.diff(outline, prepend=np.nan).any(axis=0)]
