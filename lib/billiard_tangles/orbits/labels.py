"""Orbits as labelled arrays: the form that they take inside other results, and in files."""

from typing import Any

import numpy as np
import xarray as xr

from billiard_tangles.orbits.catalog import FIT_COLUMNS
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.table import Table

_PROPERTIES = ("winding", "length", "stability", "residue", "lyapunov", "isolated")
_LONG_NAMES = {
    "id": "name of the orbit",
    "period": "least period",
    "winding": "sum of the forward steps in theta over one period",
    "length": "total length of the chords over one period",
    "stability": "hyperbolic, elliptic or parabolic",
    "trace": "trace of the Jacobian over one period",
    "residue": "Greene's residue, (2 - trace) / 4",
    "residue_error": "how far the wall's fit_error could move the residue",
    "lyapunov": "Lyapunov exponent per bounce",
    "origin": "how the orbit arises: birkhoff, island or other",
    "isolated": "false for the one orbit that stands for a continuous family",
    "theta": "boundary parameter of the periodic point, in turns",
    "r": "cosine of the angle from the tangent to the outgoing ray",
    "search_period": "period that was searched",
    "search_winding": "winding that was searched",
    "search_method": "how that period and winding were searched",
    "search_index_sum": "sum of the signs of 2 - trace over the fixed points that were found",
}
_FITTED_NAMES = {
    "stability": "hyperbolic, elliptic, parabolic, or undecided within the wall's fit_error",
    "isolated": "false for the one orbit that stands for a family or an undecided ring",
}


def orbit_to_dataset(orbit: Orbit) -> xr.Dataset:
    """One orbit: its states along `point`, and its other properties as scalars."""
    names = ("period", "trace", *stored_properties(orbit.table))
    scalars = {name: ((), getattr(orbit, name)) for name in names}
    states = {"theta": ("point", orbit.theta), "r": ("point", orbit.r)}
    return labelled(states | scalars, orbit.table)


def orbit_from_dataset(data: xr.DataTree | xr.Dataset, table: Table) -> Orbit:
    scalars = {name: data[name].item() for name in stored_properties(table)}
    return Orbit(table, np.asarray(data["theta"]), np.asarray(data["r"]), **scalars)


def stored_properties(table: Table) -> tuple[str, ...]:
    """Those that rebuild an orbit from its states."""
    return (*_PROPERTIES, *FIT_COLUMNS) if table.fit_error else _PROPERTIES


def labelled(variables: dict[str, Any], table: Table) -> xr.Dataset:
    """From each variable's dimensions and values."""
    names = _LONG_NAMES | (_FITTED_NAMES if table.fit_error else {})
    return xr.Dataset(
        {name: (*entry, {"long_name": names[name]}) for name, entry in variables.items()}
    )
