"""What a page shows of a table. `web/src/state/scene.ts` is its counterpart."""

from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from billiard_tangles.explorer import limits

Coordinates = Literal["theta", "birkhoff"]
Share = Annotated[float, Field(ge=0, le=1)]
Cosine = Annotated[float, Field(gt=-1, lt=1)]
DrawnBounces = Annotated[int, Field(ge=1, le=limits.MAX_DRAWN_BOUNCES)]
GrownBounces = Annotated[int, Field(ge=0, le=limits.MAX_GROWN_BOUNCES)]
CatalogPeriod = Annotated[int, Field(ge=2, le=limits.MAX_PERIOD)]
Radius = Annotated[float, Field(ge=0)]

# A zoom that stops at an edge or at the least width gets there only to within rounding.
_SLACK = 1e-15


class Part(BaseModel):
    """A part of a request."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


class Window(Part):
    """A rectangle of phase space. Across it is θ, or arclength as a share of the perimeter."""

    left: float
    right: float
    bottom: float
    top: float

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        if min(self.left, self.bottom + 1, 1 - self.right, 1 - self.top) < -_SLACK:
            raise ValueError("the window must lie within [0, 1] × [−1, 1]")
        if min(self.right - self.left, self.top - self.bottom) < limits.LEAST_WIDTH - _SLACK:
            raise ValueError(f"each side of the window must be at least {limits.LEAST_WIDTH:g}")
        return self

    @property
    def edges(self) -> tuple[float, float, float, float]:
        return self.left, self.right, self.bottom, self.top


class Grid(Part):
    """The cells of a portrait."""

    coordinates: Coordinates
    window: Window
    columns: Annotated[int, Field(ge=2)]
    rows: Annotated[int, Field(ge=2)]

    @model_validator(mode="after")
    def _check_count(self) -> Self:
        if self.columns * self.rows > limits.MAX_CELLS:
            raise ValueError(f"a portrait may have at most {limits.MAX_CELLS:,} cells")
        return self


class Start(Part):
    theta: Share
    r: Cosine


class Cycle(Part):
    """All the states of a periodic orbit, in order, from which it is refined again."""

    theta: Annotated[tuple[Share, ...], Field(min_length=2, max_length=limits.MAX_PERIOD)]
    r: Annotated[tuple[Cosine, ...], Field(min_length=2, max_length=limits.MAX_PERIOD)]


class ShownOrbit(Part):
    start: Start
    circle: bool  # with its caustic
    colour: Annotated[int, Field(ge=0)]


class ShownCycle(Part):
    cycle: Cycle
    manifolds: GrownBounces | None
    lobes: bool  # with the crossings


class ShownProof(Part):
    radius: Radius | None


class View(Part):
    """All that is drawn, for an export.

    `scale` is the two ends of the colour bar, and `chosen` the orbit whose chords are shown.
    """

    grid: Grid
    colouring: Literal["verdict", "frequency", "exponent"]
    scale: tuple[float, float]
    bounces: DrawnBounces
    orbits: Annotated[tuple[ShownOrbit, ...], Field(max_length=limits.MAX_ORBITS)]
    chosen: int | None
    cycles: Annotated[tuple[ShownCycle, ...], Field(max_length=limits.MAX_ORBITS)]
    catalog: CatalogPeriod | None
    proof: ShownProof | None

    def options(self) -> dict[str, Any]:
        """The keywords of `plot.view`, as data that a script can hold."""
        return {
            "coordinates": self.grid.coordinates,
            "window": self.grid.window.edges,
            "columns": self.grid.columns,
            "rows": self.grid.rows,
            "colouring": self.colouring,
            "scale": self.scale,
            "bounces": self.bounces,
            "orbits": [
                {**each.start.model_dump(), "circle": each.circle, "colour": each.colour}
                for each in self.orbits
            ],
            "chosen": self.chosen,
            "cycles": [
                dict(each.cycle.model_dump(mode="json"), bounces=each.manifolds, lobes=each.lobes)
                for each in self.cycles
            ],
            "max_points": limits.MAX_CURVE_POINTS,
            "catalog": self.catalog,
        }
