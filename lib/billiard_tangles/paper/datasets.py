"""The paper's own results, as Datasets in which every variable says what it is."""

from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from billiard_tangles.errors import ComputationError
from billiard_tangles.storage.netcdf import read_dataset, write_netcdf
from billiard_tangles.table import Table

KIND = "paper_data"


def described(long_name: str, values: ArrayLike, *dims: str) -> xr.Variable:
    return xr.Variable(dims, np.asarray(values), {"long_name": long_name})


def save_data(data: xr.Dataset, path: Path, table: Table | None, **parameters: Any) -> None:
    write_netcdf(data, path, KIND, table, parameters)


def load_coverage(paths: list[Path]) -> tuple[dict[str, xr.Dataset], dict[str, str]]:
    """The files coverage_<table>.nc by table, and the reasons that stand in for any of them."""
    found, reasons = {}, {}
    for path in paths:
        name = path.stem.removeprefix("coverage_")
        try:
            found[name] = read_dataset(path)
        except ComputationError as error:
            reasons[f"The sea of Table {name}"] = str(error)
    return found, reasons
