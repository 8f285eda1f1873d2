"""The two maps of a table's chaos as panels, each titled with the number that sums it up."""

from collections.abc import Callable

import xarray as xr
from matplotlib.axes import Axes

from billiard_tangles.errors import ComputationError
from billiard_tangles.plot.coordinates import Coordinates
from billiard_tangles.plot.portraits import exponents, portrait
from billiard_tangles.plot.style import title_panel, with_error


def draw_chaos_panels(
    axes: tuple[Axes, Axes],
    first_index: int,
    samples: xr.Dataset,
    load_measure: Callable[[], xr.Dataset],
    coordinates: Coordinates,
) -> None:
    in_chaos = ""
    try:
        measure = load_measure()
        share, mean = (
            with_error(measure[name].item(), measure[f"{name}_error"].item())
            for name in ("share", "mean_lyapunov")
        )
        if measure["share"] > measure["share_error"]:
            ratio = measure["mean_lyapunov"].item() / measure["share"].item()
            in_chaos = f"; {ratio:.2g} over the chaotic"
    except ComputationError:
        share = mean = "not measured"
    left, right = axes
    portrait(samples, coordinates=coordinates, ax=left)
    title_panel(left, first_index, f"Chaotic share {share}\nof the area in (arclength, $r$)")
    exponents(samples, coordinates=coordinates, ax=right)
    title_panel(right, first_index + 1, f"Mean exponent {mean}\nover all orbits{in_chaos}")
