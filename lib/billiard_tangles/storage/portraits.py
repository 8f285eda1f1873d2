"""Samples of phase space on disk, and the numbers that sum them up. See docs/formats.md."""

import xarray as xr

from billiard_tangles.storage.netcdf import stored_table, write_netcdf
from billiard_tangles.support.files import PathLike


def save_portrait(portrait: xr.Dataset, path: PathLike, kind: str) -> None:
    """A portrait, or a part of one. The kinds `phase_space` and `exponents` have one layout."""
    grid = {f"{side}s": size for side, size in portrait.sizes.items()}
    _save(portrait, path, kind, ("bounces", "max_bounces", "seed"), **grid)


def save_section(section: xr.Dataset, path: PathLike) -> None:
    settings = ("bounces", "max_points", "seed")
    _save(section, path, "section", settings, orbits=section.sizes["orbit"])


def save_measure(measure: xr.Dataset, path: PathLike) -> None:
    _save(measure, path, "chaos", ("samples", "max_bounces", "seed"))


def _save(data: xr.Dataset, path: PathLike, kind: str, keys: tuple[str, ...], **sizes: int) -> None:
    parameters = {name: data.attrs[name] for name in keys} | sizes
    write_netcdf(data, path, kind, stored_table(data), parameters)
