"""A bifurcation diagram on disk: each of its tables along a dimension of its own."""

import json
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from billiard_tangles.bifurcations.diagram import (
    BIFURCATION_COLUMNS,
    BRANCH_COLUMNS,
    ROW_COLUMNS,
    STRETCH_COLUMNS,
    Diagram,
    typed_frame,
)
from billiard_tangles.family import family_record
from billiard_tangles.storage.netcdf import stored_family, stored_parameters, write_netcdf
from billiard_tangles.support.files import PathLike

_RESOLUTION = "widest gap in the parameter between two catalogs; a briefer orbit can be missed"
# By dimension, and then by column. A variable is named after both, such as branch_low.
_LONG_NAMES = {
    "row": {
        "branch": "number of the branch",
        "parameter": "parameter of the family",
        "period": "least period",
        "winding": "sum of the forward steps in theta over one period",
        "theta": "boundary parameter of the first vertex, in turns, not wrapped",
        "r": "cosine of the angle from the tangent to the outgoing ray, at that vertex",
        "length": "total length of the chords over one period",
        "trace": "trace of the Jacobian over one period",
        "stability": "hyperbolic, elliptic, parabolic, or undecided within the walls' fit_error",
        "residue": "Greene's residue, (2 - trace) / 4",
    },
    "vertex": {"theta": "theta of all the first row's vertices, then the second's, and so on"},
    "bifurcation": {
        "parameter": "parameter at the bifurcation",
        "period": "least period of the orbit that undergoes it",
        "winding": "winding of that orbit",
        "kind": "period doubling, pitchfork, fold, transcritical or resonance",
        "branches": "how many branches meet there",
    },
    "meeting": {"branch": "the branches of the first bifurcation, then the second's, and so on"},
    "branch": {
        "branch": "number of the branch",
        "period": "least period along the branch",
        "winding": "winding along the branch",
        "low": "least parameter of the branch",
        "high": "greatest parameter of the branch",
        "low_end": "how it ends below: bifurcation, interval, unusable wall or lost",
        "high_end": "how it ends above: bifurcation, interval, unusable wall or lost",
        "low_reason": "the kind of that bifurcation, or why it goes no lower",
        "high_reason": "the kind of that bifurcation, or why it goes no higher",
    },
    "stretch": {
        "low": "least parameter of a range of members of one shape",
        "high": "greatest parameter of that range",
        "shape": "convex, dented, or none if they are no tables",
        "fault": "why they were not used, or empty",
    },
}


def save_diagram(diagram: Diagram, path: PathLike, **parameters: Any) -> None:
    meetings = diagram.bifurcations["branches"].tolist()
    tables = {
        "row": diagram.frame,
        "vertex": pd.DataFrame({"theta": diagram._vertices}),
        "bifurcation": diagram.bifurcations.assign(branches=np.array([*map(len, meetings)], int)),
        "meeting": pd.DataFrame({"branch": np.array([n for each in meetings for n in each], int)}),
        "branch": diagram.branches,
        "stretch": diagram._stretches,
    }
    data = xr.Dataset(attrs={"cautions": json.dumps(diagram.cautions)})
    for dimension, long_names in _LONG_NAMES.items():
        for name, text in long_names.items():
            column = tables[dimension][name]
            # An empty array of objects would not be stored as text.
            values = column.to_numpy(None if pd.api.types.is_numeric_dtype(column) else str)
            data[f"{dimension}_{name}"] = dimension, values, {"long_name": text}
    data["resolution"] = (), diagram.resolution, {"long_name": _RESOLUTION}
    data["row_period"].attrs["sample_dimension"] = "vertex"
    data["bifurcation_branches"].attrs["sample_dimension"] = "meeting"
    family = family_record(diagram.family)
    asked = {"family": family, "interval": diagram.interval, "max_period": diagram.max_period}
    write_netcdf(data, path, "bifurcations", None, parameters | asked)


def read_diagram(tree: xr.DataTree) -> Diagram:
    def columns(dimension: str) -> dict[str, Any]:
        return {name: tree[f"{dimension}_{name}"].values for name in _LONG_NAMES[dimension]}

    asked, bifurcations = stored_parameters(tree), columns("bifurcation")
    numbers, edges = columns("meeting")["branch"].tolist(), [0, *bifurcations["branches"].cumsum()]
    bifurcations["branches"] = [tuple(numbers[start:stop]) for start, stop in pairwise(edges)]
    return Diagram(
        stored_family(tree),
        tuple(asked["interval"]),
        asked["max_period"],
        typed_frame(columns("row"), ROW_COLUMNS),
        typed_frame(bifurcations, BIFURCATION_COLUMNS),
        typed_frame(columns("branch"), BRANCH_COLUMNS),
        tuple(json.loads(tree.attrs["cautions"])),
        typed_frame(columns("stretch"), STRETCH_COLUMNS),
        columns("vertex")["theta"],
        tree["resolution"].item(),
    )
