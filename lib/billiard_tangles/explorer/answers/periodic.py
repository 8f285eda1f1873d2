"""Manifolds, lobes, invariant circles and proofs."""

from collections.abc import Iterable, Iterator
from typing import Literal

import numpy as np
import xarray as xr

from billiard_tangles.explorer import calls
from billiard_tangles.explorer.answers.question import Answer, Question, places, points
from billiard_tangles.explorer.limits import MAX_CURVE_POINTS
from billiard_tangles.explorer.scene import Coordinates, Cycle, GrownBounces, Radius, Start
from billiard_tangles.explorer.walls import TypedTable
from billiard_tangles.manifolds.lobes import trace_tangle
from billiard_tangles.proofs.chaos import prove_chaos
from billiard_tangles.support.arrays import Floats
from billiard_tangles.support.progress import warn
from billiard_tangles.table import Table

CIRCLE_PHASES = np.linspace(0, 1, 4_097)  # the corners of a circle as it is drawn


class Manifolds(Question):
    kind: Literal["manifolds"]
    lane = "worker"
    coordinates: Coordinates
    cycle: Cycle
    bounces: GrownBounces

    def answers(self, typed: TypedTable) -> Iterator[Answer]:
        saddle = calls.periodic_orbit(typed.table, self.cycle.theta, self.cycle.r)
        curves = calls.manifolds(saddle, self.bounces, MAX_CURVE_POINTS)
        yield {
            "curves": _drawn(typed.table, self.coordinates, curves),
            "bounces": min(curve.attrs["bounces"] for curve in curves),
            "budgetHit": any(curve.attrs["budget_hit"] for curve in curves),
        }


class Lobes(Question):
    kind: Literal["lobes"]
    lane = "worker"
    coordinates: Coordinates
    cycle: Cycle

    def answers(self, typed: TypedTable) -> Iterator[Answer]:
        table = typed.table
        tangle = trace_tangle(calls.periodic_orbit(table, self.cycle.theta, self.cycle.r))
        # Out along the unstable side of each image, and back along the stable one.
        theta, r = np.concatenate(
            [tangle.outlines[..., 0, :], tangle.outlines[..., 1, ::-1]], axis=-1
        )
        ends = tangle.outlines[..., 0, [0, -1]]
        if tangle.note:
            warn(tangle.note)
        yield {
            "lobes": [
                {
                    "area": (row.lobe_area, row.lobe_area_error),
                    "angle": (row.angle, getattr(row, "angle_error", 0.0)),
                    "images": [
                        places(table, self.coordinates, *_corners(np.array(image)))
                        for image in zip(theta[index], r[index], strict=True)
                        if np.isfinite(image).all()
                    ],
                }
                for index, row in enumerate(tangle.homoclinics.itertuples())
            ],
            "curves": _drawn(table, self.coordinates, tangle.curves.values()),
            "crossings": places(table, self.coordinates, *ends),
        }


class InvariantCircle(Question):
    kind: Literal["circle"]
    lane = "worker"
    coordinates: Coordinates
    start: Start

    def answers(self, typed: TypedTable) -> Iterator[Answer]:
        table, start = typed.table, (self.start.theta, self.start.r)
        circle = calls.circle_through(table, *start)
        theta, r = circle(CIRCLE_PHASES)
        yield {
            "states": places(table, self.coordinates, np.unwrap(theta, period=1), r),
            "caustic": points(circle.caustic(CIRCLE_PHASES)),
            "rotation": circle.rotation,
            "defect": circle.defect,
        }


class Proof(Question):
    kind: Literal["proof"]
    lane = "worker"
    radius: Radius | None

    def answers(self, typed: TypedTable) -> Iterator[Answer]:
        certificate = prove_chaos(typed.table, radius=self.radius)
        yield {
            "theorem": str(certificate),
            "entropy": str(certificate._bound),
            "radius": f"{certificate._radius:g}",
            "coversTheFit": bool(certificate.radius >= typed.table.fit_error),
            "certificate": certificate._data,
        }


def _corners(outline: Floats) -> Floats:
    """A short outline is filled up with repeats of a corner, which need not be sent."""
    return outline[:, np.diff(outline, prepend=np.nan).any(axis=0)]


def _drawn(table: Table, coordinates: Coordinates, curves: Iterable[xr.Dataset]) -> Answer:
    return {
        curve.attrs["kind"]: {
            **places(table, coordinates, curve["theta"].values, curve["r"].values),
            "segment": curve["segment"].values,
        }
        for curve in curves
    }
