"""Phase-space portraits on disk. docs/formats.md describes the file."""

import xarray as xr

from billiard_tangles.files import PathLike
from billiard_tangles.storage.netcdf import read_netcdf, stored_table, write_netcdf

KIND = "phase_space"


def save_portrait(portrait: xr.Dataset, path: PathLike) -> None:
    parameters = {name: portrait.attrs[name] for name in ("bounces", "chaos_digits", "seed")}
    parameters |= {"rows": portrait.sizes["row"], "columns": portrait.sizes["column"]}
    write_netcdf(portrait, path, KIND, stored_table(portrait), parameters)


def load_portrait(path: PathLike) -> xr.Dataset:
    return read_netcdf(path).to_dataset()
