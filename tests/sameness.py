"""Whether a result came back whole."""

import dataclasses

import numpy as np
import pandas as pd
import xarray as xr

import billiard_tangles as bt
from billiard_tangles.orbits.catalog import Catalog
from billiard_tangles.storage.netcdf import ENVELOPE
from billiard_tangles.table import table_attributes
from billiard_tangles.transport.results import Series


def assert_same(found, expected):
    assert type(found) is type(expected) or isinstance(expected, float | int | np.generic)
    if isinstance(expected, xr.Dataset | xr.DataTree):
        found = found.copy()
        added = set(ENVELOPE) - set(expected.attrs)
        found.attrs = {key: value for key, value in found.attrs.items() if key not in added}
        xr.testing.assert_identical(found, expected)
    elif isinstance(expected, pd.DataFrame):
        pd.testing.assert_frame_equal(found, expected, check_exact=True)
        assert found.attrs == expected.attrs
    elif isinstance(expected, np.ndarray | float):
        np.testing.assert_array_equal(found, expected, strict=True)
    elif not _parts(expected):
        assert found == expected
    ours, theirs = _parts(found), _parts(expected)
    assert ours.keys() == theirs.keys()
    for name in theirs:
        assert_same(ours[name], theirs[name])


def _parts(result):
    if isinstance(result, bt.Table):
        return table_attributes(result) | {"written": repr(result)}
    if isinstance(result, bt.Family):
        return {"written": repr(result)}
    if isinstance(result, Series):
        return {"modes": result.modes}
    if dataclasses.is_dataclass(result):
        return {field.name: getattr(result, field.name) for field in dataclasses.fields(result)}
    if isinstance(result, Catalog):
        return {"table": result.table, "frame": result.frame, "searches": result.searches, **result}
    if isinstance(result, list | tuple):
        return dict(enumerate(result))
    if isinstance(result, float):
        return getattr(result, "__dict__", {})
    return result if isinstance(result, dict) else {}


def saved_and_loaded(result, path):
    bt.save(result, path)
    return bt.load(path)
