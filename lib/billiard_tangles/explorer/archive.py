"""The view's numbers as a zip file. docs/formats.md describes it."""

import io
import zipfile
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

from billiard_tangles.orbits.labels import orbit_to_dataset
from billiard_tangles.storage.catalogs import save_catalog
from billiard_tangles.storage.frames import write_frame
from billiard_tangles.storage.manifolds import save_manifolds
from billiard_tangles.storage.netcdf import write_netcdf
from billiard_tangles.storage.tabular import write_text
from billiard_tangles.storage.transport import SAMPLES
from billiard_tangles.support.progress import progress
from billiard_tangles.table import Table
from billiard_tangles.version import __version__
from billiard_tangles.view import LONG_RUN, Contents, FollowedOrbit, RefinedCycle, across_at

FORMAT_VERSION = 1

# By a file's name, with NN for the number of its orbit.
_MEANINGS = {
    "wall.csv": "the wall, at equal steps of theta",
    "portrait.nc": "the verdict, frequency and exponent at the centre of each cell",
    "starts.csv": f"each orbit's start and verdict, and its averages over {LONG_RUN:,} bounces",
    "trajectory_NN.csv": "the states of orbit NN, with theta lifted",
    "circle_NN.csv": "the invariant circle with the frequency of orbit NN, and its caustic",
    "periodic_orbits.csv": "each point of each periodic orbit, with the orbit's properties",
    "manifolds_NN.nc": "the charts and the grown manifolds of periodic orbit NN",
    "crossings_NN.csv": "its primary homoclinic orbits, with their angles and lobe areas",
    "tangle_NN.nc": "those, with the outlines of the lobes",
    "catalog.csv": "one point of each orbit of the catalog, with its properties",
    "catalog.nc": "the catalog, with every point",
}
_CONVENTIONS = """\
A state is (theta, r): the place on the wall, in turns, and the cosine of the angle from the tangent
to the outgoing ray. s is the arclength from theta = 0, as a share of the perimeter, and (x, y) is
the place in the plane. Exponents are per bounce. billiard_tangles.load opens each file but this."""


def archive(contents: Contents) -> bytes:
    with TemporaryDirectory() as name:
        folder = Path(name)
        _write(folder, contents)
        write_text(_readme(folder, contents), folder / "README.txt")
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as zipped:
            for path in progress(sorted(folder.iterdir()), "packing the data"):
                zipped.write(path, path.name)
        return packed.getvalue()


def _write(folder: Path, contents: Contents) -> None:
    table, portrait, view = contents.table, contents.portrait, contents.options
    write_frame(_places(table, np.arange(SAMPLES) / SAMPLES), folder / "wall.csv")
    parameters = {key: portrait.attrs[key] for key in ("bounces", "max_bounces")}
    parameters |= {key: getattr(view, key) for key in ("coordinates", "window", "columns", "rows")}
    grid = portrait.rename_dims(orbit_0="row", orbit_1="column")
    write_netcdf(grid, folder / "portrait.nc", "exponents", table, parameters)

    for number, orbit in enumerate(progress(contents.orbits, "writing orbits"), 1):
        _write_orbit(folder, number, table, orbit)
    if contents.orbits:
        write_frame(pd.DataFrame(_starts(contents.orbits)), folder / "starts.csv")
    for number, shown in enumerate(progress(contents.cycles, "writing periodic orbits"), 1):
        if shown.manifolds:
            save_manifolds(shown.manifolds, folder / f"manifolds_{number:02}.nc")
        if (tangle := shown.tangle) is not None:
            write_frame(tangle.to_dataset().to_dataframe(), folder / f"crossings_{number:02}.csv")
            write_netcdf(tangle.to_dict(), folder / f"tangle_{number:02}.nc", "tangle", table, {})
    if contents.cycles:
        write_frame(pd.concat(_periodic_points(contents.cycles)), folder / "periodic_orbits.csv")
    if contents.catalog is not None:
        paths = folder / "catalog.nc", folder / "catalog.csv"
        save_catalog(contents.catalog, *paths, max_period=view.catalog)


def _places(table: Table, theta: np.ndarray, **others: np.ndarray) -> pd.DataFrame:
    x, y = table.position(theta).T
    s = across_at(table, theta % 1, "birkhoff")
    return pd.DataFrame({"theta": theta, **others, "s": s, "x": x, "y": y})


def _write_orbit(folder: Path, number: int, table: Table, orbit: FollowedOrbit) -> None:
    states = _places(table, orbit.theta, r=orbit.r).reset_index(names="bounce")
    write_frame(states, folder / f"trajectory_{number:02}.csv")
    if orbit.circle:
        phi = np.arange(SAMPLES) / SAMPLES
        (theta, r), (x, y) = orbit.circle(phi), orbit.circle.caustic(phi).T
        frame = _places(table, theta, r=r).assign(caustic_x=x, caustic_y=y)
        frame.insert(0, "phi", phi)
        write_frame(frame, folder / f"circle_{number:02}.csv")


def _starts(orbits: list[FollowedOrbit]) -> Iterator[dict[str, Any]]:
    for number, orbit in enumerate(orbits, 1):
        row = {"orbit": number, "theta": orbit.theta[0], "r": orbit.r[0]}
        row |= {name: getattr(orbit, name) for name in ("verdict", "frequency", "lyapunov")}
        of_circle = ("rotation", "defect", "mean_length")
        yield row | {f"circle_{name}": getattr(orbit.circle, name, None) for name in of_circle}


def _periodic_points(cycles: list[RefinedCycle]) -> Iterator[pd.DataFrame]:
    for number, shown in enumerate(cycles, 1):
        orbit = shown.orbit
        properties = orbit_to_dataset(orbit).drop_vars(["theta", "r"])
        frame = _places(orbit.table, orbit.theta, r=orbit.r).reset_index(names="point")
        frame.insert(0, "orbit", number)
        yield frame.assign(**{str(name): value.item() for name, value in properties.items()})


def _readme(folder: Path, contents: Contents) -> str:
    """The table is given by its `repr`, which keeps the user's text on one line and in quotes."""
    table, view = contents.table, contents.options
    left, right, bottom, top = view.window
    across = "theta" if view.coordinates == "theta" else "s"
    files = [
        f"{name:<21}{meaning}"
        for name, meaning in _MEANINGS.items()
        if any(folder.glob(name.replace("NN", "??")))
    ]
    lines = [
        f"Data from the explorer of billiard-tangles {__version__}",
        f"Format version: {FORMAT_VERSION}",
        f"Table: {table!r}",
        f"Fit error: {table.fit_error}",
        f"Portrait: {view.columns} columns from {across} = {left} to {right}, and "
        f"{view.rows} rows from r = {bottom} to {top}",
    ]
    return "\n".join([*lines, *contents.notes, "", _CONVENTIONS, "", *files, ""])
