"""Circles, fluxes and breakups on disk. docs/formats.md describes the files."""

from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from billiard_tangles.family import family_record
from billiard_tangles.storage.netcdf import (
    stored_family,
    stored_parameters,
    stored_table,
    write_netcdf,
)
from billiard_tangles.support.files import PathLike
from billiard_tangles.table import Table
from billiard_tangles.transport.results import (
    Breakup,
    Circle,
    ConfocalCircle,
    Estimate,
    Flux,
    LastCircle,
    Series,
)

# The modes are the circle. These points are for readers who only want to draw it.
SAMPLES = 4096

# By dimension, where "" holds the scalars.
_CIRCLE = {
    "": {
        "rotation": "rotation number, in turns per bounce",
        "defect": "largest error of one bounce in (theta, r), on the real map",
        "mean_length": "mean chord",
    },
    "mode": {
        "hull_real": "Re c_k, where theta = phi + c_0 + 2 Re sum of c_k exp(2 pi i k phi), k > 0",
        "hull_imag": "Im c_k",
    },
    "phi": {
        "phi": "angle on the circle, in turns, to which a bounce adds the rotation",
        "theta": "boundary parameter, in turns",
        "r": "cosine of the angle from the tangent to the outgoing ray",
        "caustic_x": "x where that ray touches the caustic",
        "caustic_y": "y where that ray touches the caustic",
    },
}
_EVIDENCE = {
    "": {"limit": "rotation from which every circle up to 1/2 is broken, by Greene's criterion"},
    "interval": {
        "low": "least rotation of an interval between the circle and 1/2",
        "high": "greatest rotation of the interval",
        "winding": "winding of the simplest orbit inside it",
        "period": "period of that orbit",
        "residue": "modulus of that orbit's residue",
        "broken": "whether the residues rule out every circle of the interval",
    },
}
_FLUX = {
    "": {
        "flux": "area in (arclength, r) that crosses the barrier at each bounce",
        "flux_error": "how far it may lie from the truth",
    }
}
_BREAKUP = {
    "": {
        "breakup": "parameter at which the circle breaks",
        "breakup_error": "how far the last convergents lie from it",
        "rotation": "rotation number of the circle, in turns per bounce",
    },
    "convergent": {
        "winding": "numerator of a convergent of the rotation",
        "period": "its denominator",
        "parameter": "parameter at which its longest orbit has the critical residue",
    },
}


def save_circle(circle: Circle, path: PathLike) -> None:
    parameters = {"confocal": isinstance(circle, ConfocalCircle)}
    write_netcdf(_circle_to_dataset(circle), path, "circle", circle.table, parameters)


def read_circle(tree: xr.DataTree) -> Circle:
    return (ConfocalCircle if stored_parameters(tree)["confocal"] else Circle)(*_circle_in(tree))


def save_last_circle(circle: LastCircle, path: PathLike, **parameters: Any) -> None:
    data = _circle_to_dataset(circle)
    data.update(_dataset(_EVIDENCE, {"limit": circle.limit, **circle.evidence}))
    write_netcdf(data, path, "last_circle", circle.table, parameters)


def read_last_circle(tree: xr.DataTree) -> LastCircle:
    return LastCircle(*_circle_in(tree), _frame(tree, _EVIDENCE["interval"]))


def save_flux(flux: Estimate, path: PathLike) -> None:
    """A rational rotation is stored as text, so that it stays exact."""
    data = _dataset(_FLUX, {"flux": float(flux), "flux_error": flux.error})
    if isinstance(flux, Flux):
        rotation = str(flux.rotation) if isinstance(flux.rotation, Fraction) else flux.rotation
        write_netcdf(data, path, "flux", flux.table, {"rotation": rotation})
    else:
        write_netcdf(data, path, "flux", None, {})


def read_flux(tree: xr.DataTree) -> Estimate:
    value, error = (tree[name].item() for name in _FLUX[""])
    if "table" not in tree.attrs:
        return Estimate(value, error)
    given = stored_parameters(tree)["rotation"]
    rotation = Fraction(given) if isinstance(given, str) else given
    return Flux(value, error, stored_table(tree), rotation)


def save_fluxes(curve: xr.Dataset, path: PathLike) -> None:
    write_netcdf(curve, path, "fluxes", stored_table(curve), {"max_period": curve.max_period})


def save_breakup(breakup: Breakup, path: PathLike, **parameters: Any) -> None:
    values = {"breakup": float(breakup), "breakup_error": breakup.error}
    values |= {"rotation": breakup.rotation, **breakup.convergents}
    parameters |= {"family": family_record(breakup.family)}
    write_netcdf(_dataset(_BREAKUP, values), path, "breakup", None, parameters)


def read_breakup(tree: xr.DataTree) -> Breakup:
    family = stored_family(tree)
    value, error, rotation = (tree[name].item() for name in _BREAKUP[""])
    return Breakup(value, error, family, rotation, _frame(tree, _BREAKUP["convergent"]))


def _circle_to_dataset(circle: Circle) -> xr.Dataset:
    phi = np.arange(SAMPLES) / SAMPLES
    (theta, r), (x, y) = circle(phi), circle.caustic(phi).T
    values = {name: getattr(circle, name) for name in _CIRCLE[""]}
    values |= {"hull_real": circle.hull.modes.real, "hull_imag": circle.hull.modes.imag}
    values |= {"phi": phi, "theta": theta, "r": r, "caustic_x": x, "caustic_y": y}
    return _dataset(_CIRCLE, values)


def _circle_in(tree: xr.DataTree) -> tuple[Table, float, Series, float]:
    hull = Series(np.asarray(tree["hull_real"]) + 1j * np.asarray(tree["hull_imag"]))
    return stored_table(tree), tree["rotation"].item(), hull, tree["defect"].item()


def _dataset(layout: dict[str, dict[str, str]], values: dict[Any, Any]) -> xr.Dataset:
    return xr.Dataset(
        {
            name: (dimension or (), np.asarray(values[name]), {"long_name": long_name})
            for dimension, long_names in layout.items()
            for name, long_name in long_names.items()
        }
    )


def _frame(tree: xr.DataTree, long_names: dict[str, str]) -> pd.DataFrame:
    return pd.DataFrame({name: tree[name].values for name in long_names})
