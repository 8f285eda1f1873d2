"""Draws the lobes and homoclinic points of a table's period-2 saddle, whole and close up."""

from pathlib import Path

import numpy as np

from billiard_tangles.plot import tangles
from billiard_tangles.plot.coordinates import Coordinates, abscissa_of
from billiard_tangles.plot.saving import saved_figure
from billiard_tangles.plot.style import plain_text, reason_shown, title_panel
from billiard_tangles.storage.netcdf import read_netcdf
from billiard_tangles.storage.tangles import settled_digits


def run(
    *, tangle: Path, pictures: list[Path], name: str, coordinates: Coordinates = "theta"
) -> None:
    with saved_figure(*pictures, height=3.5) as figure, reason_shown(figure):
        stored = read_netcdf(tangle)
        whole, close = figure.subplots(1, 2, width_ratios=[3, 2])
        area, lobes = stored.dataset["lobe_area"].values, stored["lobes"].to_dataset()
        row = int(np.argmax(area > (1 - 1e-9) * area.max()))
        theta, r = (lobes[key].values[row] for key in ("theta", "r"))
        x = abscissa_of(stored, coordinates)(theta)
        image = (np.nanmax(x, axis=(1, 2)) - np.nanmin(x, axis=(1, 2))).argmax()
        x, r = x[image] - np.floor(np.nanmean(x[image])), r[image]
        if np.isnan(r).any():  # Only the corners are known, and they may lie level.
            r = r + np.nanmax(np.abs(r)) * np.array([[[-0.2]], [[0.2]]])
        close.set(xlim=np.clip(_around(x), 0, 1), ylim=_around(r))
        for ax in (whole, close):
            tangles.tangle(stored, coordinates=coordinates, ax=ax)
        reach = min(1, 1.15 * float(np.abs(stored["global_unstable"]["r"]).max()))
        whole.set_ylim(-reach, reach)
        for connector in whole.indicate_inset_zoom(close, linewidth=0.6).connectors or ():
            connector.set_visible(False)
        title_panel(whole, 0, f"Table {plain_text(name)}: the tangle of the period-2 saddle")
        error = stored.dataset["lobe_area_error"].values[row]
        title_panel(close, 1, f"A lobe of area {_with_doubt(area[row], error)}")
        figure.legend(handles=tangles.tangle_key(), loc="outside lower center", ncols=7)


def _with_doubt(area: float, error: float) -> str:
    """Six digits, or as many as a fitted wall settles."""
    text = settled_digits(area, error, 7)
    return f"{area:.6g}" if text == settled_digits(area, 0, 7) else f"{text} ± {error:.1g}"


def _around(values: np.ndarray) -> tuple[float, float]:
    low, high = np.nanmin(values), np.nanmax(values)
    return low - 0.15 * (high - low), high + 0.15 * (high - low)
