"""The view as a config that the workflow runs."""

from typing import Any

import yaml

from billiard_tangles.errors import ANSWERS
from billiard_tangles.explorer.calls import periodic_orbit
from billiard_tangles.explorer.exports.plain import plain_arguments
from billiard_tangles.explorer.limits import MAX_CURVE_POINTS
from billiard_tangles.explorer.scene import View
from billiard_tangles.explorer.walls import TypedTable
from billiard_tangles.support.progress import warn
from billiard_tangles.version import __version__
from billiard_tangles.walls.coefficients import exact_text
from billiard_tangles.walls.forms import LIST_KEYS
from billiard_tangles.workflow.config.document import MAX_CONFIG_BYTES
from billiard_tangles.workflow.config.fields import MAX_NUMBER_LENGTH

TABLE_NAME = "explored"

_HEAD = f"""\
# From the explorer of billiard-tangles {__version__}. Run it with
#     billiard-tangles run --configfile billiard-config.yaml
"""


class _Digits(str):
    """An exact number, which needs no quotes since a config's reader keeps every digit."""


class _Dumper(yaml.SafeDumper):
    def represent_digits(self, text: _Digits) -> Any:
        return self.represent_scalar(self.resolve(yaml.ScalarNode, text, (True, False)), str(text))


_Dumper.add_representer(_Digits, _Dumper.represent_digits)


def config(typed: TypedTable, view: View) -> str:
    """What the view leaves open is left to the workflow's defaults."""
    saddles = _saddles(typed, view)
    values: dict[str, Any] = {"coordinates": view.grid.coordinates}
    if view.catalog:
        values["catalog"] = {"max_period": view.catalog}
    if any("bounces" in saddle for saddle in saddles.values()):
        values["manifolds"] = {"max_points": MAX_CURVE_POINTS}
    if view.proof and view.proof.radius is not None:
        values["proofs"] = {"radius": view.proof.radius}
    values["tables"] = {TABLE_NAME: _wall(typed) | ({"saddles": saddles} if saddles else {})}
    style = {"sort_keys": False, "default_flow_style": None, "allow_unicode": True, "width": 100}
    text = _HEAD + yaml.dump(values, Dumper=_Dumper, **style)
    if len(text.encode()) > MAX_CONFIG_BYTES:
        raise ValueError(
            f"this wall does not fit in a config, which may have {MAX_CONFIG_BYTES:,} bytes: "
            "name the file of its points in one, or export Python instead"
        )
    return text


def _wall(typed: TypedTable) -> dict[str, Any]:
    keys = plain_arguments(typed)
    return keys | {
        key: [_digits(key, entry) for entry in keys[key]] for key in LIST_KEYS if key in keys
    }


def _digits(key: str, entry: str) -> _Digits:
    text = exact_text(key, entry)
    if max(map(len, text.split("/"))) > MAX_NUMBER_LENGTH:
        raise ValueError(
            f"{key}: a config's numbers may have {MAX_NUMBER_LENGTH} characters, and one of these "
            "needs more: export Python instead"
        )
    return _Digits(text)


def _saddles(typed: TypedTable, view: View) -> dict[str, dict[str, Any]]:
    """Each is numbered by its place among the view's periodic orbits, as in the other exports."""
    saddles = {}
    for number, shown in enumerate(view.cycles, 1):
        theta, r = list(shown.cycle.theta), list(shown.cycle.r)
        try:
            stability = periodic_orbit(typed.table, theta, r).stability
        except ANSWERS as error:
            warn(f"Left out: periodic orbit {number}: {error}")
            continue
        if stability == "hyperbolic":
            growth = {} if shown.manifolds is None else {"bounces": shown.manifolds}
            saddles[f"saddle_{number:02}"] = {"period": len(theta), "theta": theta, "r": r} | growth
    return saddles
