"""A view as a file that the browser saves: a figure, its data, a script or a workflow's config.

People keep the scripts, so those use public names alone. archive.py packs the data.
"""

from collections.abc import Iterator
from pathlib import Path
from pprint import pformat
from tempfile import TemporaryDirectory
from typing import Any, Literal, NamedTuple

import xarray as xr
import yaml

from billiard_tangles.errors import ANSWERS
from billiard_tangles.explorer.answers.chaos import grid_ladder, settled_portrait
from billiard_tangles.explorer.answers.question import Answer, Question
from billiard_tangles.explorer.archive import archive
from billiard_tangles.explorer.limits import MAX_CURVE_POINTS
from billiard_tangles.explorer.scene import View
from billiard_tangles.explorer.walls import TypedTable
from billiard_tangles.support.progress import stop_if_cancelled, warn
from billiard_tangles.version import __version__
from billiard_tangles.view import Contents, ViewOptions, contents_of, periodic_orbit
from billiard_tangles.walls.coefficients import exact_text
from billiard_tangles.walls.description import FORMULA_KEYS, LIST_KEYS
from billiard_tangles.workflow.config.document import MAX_CONFIG_BYTES
from billiard_tangles.workflow.config.fields import MAX_NUMBER_LENGTH

Format = Literal["pdf", "png", "data", "config", "python"]

LONGEST_PART = 120  # of a title, in letters
WIDTH = 100  # of a line
TABLE_NAME = "explored"

_SCRIPT = '''\
"""A view of a billiard table, from the explorer of billiard-tangles {version}.

Run it with a Python that has that package. It prints the page's numbers, and writes
billiard-view.png and billiard-view.pdf in the current folder, and billiard-proof.json if the view
has a proof. help(bt.plot.view) explains the entries of VIEW.
"""

from matplotlib.figure import Figure

import billiard_tangles as bt

TABLE = bt.Table(
{table})
TITLE = {title}
VIEW = {{
{view}}}

if __name__ == "__main__":
    with bt.plot.house_style():
        figure = Figure()
        print(bt.plot.view(TABLE, title=TITLE, figure=figure, **VIEW))
        figure.savefig("billiard-view.png")
        figure.savefig("billiard-view.pdf")

    chaos = bt.measure_chaos(TABLE)
    names = ("share", "share_error", "mean_lyapunov", "mean_lyapunov_error")
    print("chaos:", ", ".join(f"{{name}} = {{chaos[name].item()}}" for name in names))
'''
_PROOF = """
    try:
        certificate = bt.prove_chaos(TABLE, radius={radius!r})
    except (bt.ComputationError, bt.Unsuitable) as error:
        print("Not proved:", error)
    else:
        certificate.save("billiard-proof.json")
        print(certificate)
"""
_CONFIG_HEAD = f"""\
# From the explorer of billiard-tangles {__version__}. Run it with
#     billiard-tangles run --configfile billiard-config.yaml
"""


class File(NamedTuple):
    name: str
    media_type: str
    content: bytes


class Export(Question):
    kind: Literal["export"]
    lane = "worker"
    format: Format
    view: View
    _portrait: xr.Dataset | None = None

    def gather_known(self, typed: TypedTable) -> None:
        self._portrait = settled_portrait(typed, self.view.grid)

    def answers(self, typed: TypedTable) -> Iterator[Answer]:
        grid = self.view.grid
        columns, rows = grid_ladder(typed.table, grid.columns, grid.rows)[-1]
        shown = grid.model_copy(update={"columns": columns, "rows": rows})
        view = self.view.model_copy(update={"grid": shown})
        file = export(typed, view, self.format, self._portrait)
        yield {"name": file.name, "mediaType": file.media_type, "content": file.content}


def export(
    typed: TypedTable, view: View, format: Format, portrait: xr.Dataset | None = None
) -> File:
    if format == "config":
        return File("billiard-config.yaml", "application/yaml", _config(typed, view).encode())
    if format == "python":
        return File("billiard_view.py", "text/x-python", _script(typed, view).encode())
    contents = contents_of(typed.table, ViewOptions(**view.options()), portrait)
    for note in contents.notes:
        warn(note)
    if format == "data":
        return File("billiard-data.zip", "application/zip", archive(contents))
    name = f"billiard-view.{format}"
    media_type = "application/pdf" if format == "pdf" else "image/png"
    return File(name, media_type, _figure(contents, title_of(typed), name))


def _figure(contents: Contents, title: str, name: str) -> bytes:
    # Imported late, so that the server starts without Matplotlib.
    from billiard_tangles.plot.explored import PANEL_HEIGHT, draw_view
    from billiard_tangles.plot.saving import saved_figure

    with TemporaryDirectory() as folder:
        path = Path(folder, name)
        with saved_figure(path, height=PANEL_HEIGHT) as figure:
            draw_view(figure, contents, title)
            stop_if_cancelled()
        return path.read_bytes()


def title_of(typed: TypedTable) -> str:
    """The wall as it was typed, on one line of printable text."""
    arguments, table = typed.arguments, typed.table
    parts = [f"{key}: {arguments[key]}" for key in FORMULA_KEYS if key in arguments]
    parts += [f"{key}: [{', '.join(arguments[key])}]" for key in LIST_KEYS if key in arguments]
    if "points" in arguments:
        form = table.wall.form
        parts += [f"{form['count']:,} points" + f" from {form['points']}" * bool(form["points"])]
    parts += [f"{name} = {value}" for name, value in arguments.get("constants", {}).items()]
    if table.fit_error:
        parts += [f"fit error {table.fit_error:.2g}"]
    return "; ".join(map(_one_short_line, parts))


def _one_short_line(text: str) -> str:
    line = " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())
    return line if len(line) <= LONGEST_PART else f"{line[:LONGEST_PART]}…"


def _script(typed: TypedTable, view: View) -> str:
    """The user's text enters through `repr` alone, and never in a comment or a docstring."""
    text = _SCRIPT.format(
        version=__version__,
        table="".join(_entry(f"{key}=", value) for key, value in _plain_arguments(typed).items()),
        title=_literal(title_of(typed), len("TITLE = ")),
        view="".join(_entry(f"{key!r}: ", value) for key, value in view.options().items()),
    )
    return text + (_PROOF.format(radius=view.proof.radius) if view.proof else "")


def _entry(start: str, value: Any) -> str:
    return f"    {start}{_literal(value, 4 + len(start))},\n"


def _literal(value: Any, column: int) -> str:
    text = pformat(value, width=WIDTH - 1 - column, compact=True, sort_dicts=False)
    return text.replace("\n", "\n" + " " * column)


def _plain_arguments(typed: TypedTable) -> dict[str, Any]:
    """Those of `Table`, with the points themselves in place of their file."""
    points = typed.arguments.get("points")
    return typed.arguments | ({"points": points["values"]} if isinstance(points, dict) else {})


def _config(typed: TypedTable, view: View) -> str:
    """What the view leaves open is left to the workflow's defaults."""
    saddles = _saddles(typed, view)
    values: dict[str, Any] = {"coordinates": view.grid.coordinates}
    if view.catalog:
        values["catalog"] = {"max_period": view.catalog}
    if any("bounces" in saddle for saddle in saddles.values()):
        values["manifolds"] = {"max_points": MAX_CURVE_POINTS}
    if view.proof and view.proof.radius is not None:
        values["proofs"] = {"radius": view.proof.radius}
    wall = _plain_arguments(typed)
    wall |= {key: [_digits(key, entry) for entry in wall[key]] for key in LIST_KEYS if key in wall}
    values["tables"] = {TABLE_NAME: wall | ({"saddles": saddles} if saddles else {})}
    style = {"sort_keys": False, "default_flow_style": None, "allow_unicode": True, "width": WIDTH}
    text = _CONFIG_HEAD + yaml.dump(values, Dumper=_Dumper, **style)
    if len(text.encode()) > MAX_CONFIG_BYTES:
        raise ValueError(
            f"this wall does not fit in a config, which may have {MAX_CONFIG_BYTES:,} bytes: "
            "name the file of its points in one, or export Python instead"
        )
    return text


class _Digits(str):
    """An exact number, which needs no quotes since a config's reader keeps every digit."""


class _Dumper(yaml.SafeDumper):
    def represent_digits(self, text: _Digits) -> Any:
        return self.represent_scalar(self.resolve(yaml.ScalarNode, text, (True, False)), str(text))


_Dumper.add_representer(_Digits, _Dumper.represent_digits)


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
