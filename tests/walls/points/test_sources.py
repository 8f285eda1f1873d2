"""Which numbers of a file, an array or a DataFrame are taken for the wall's points."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.special import ellipe

import billiard_tangles as bt
from billiard_tangles.support.text import decoded
from billiard_tangles.table import table_attributes, table_with
from billiard_tangles.walls.points.sources import points_of, points_of_text
from billiard_tangles.walls.records import wall_of_attributes

pytestmark = pytest.mark.filterwarnings("ignore:the points lie about")

INPUTS = Path(__file__).parent / "inputs"
T = 2 * np.pi * np.arange(24) / 24 + 0.1
OVAL = np.column_stack([5 + 2 * np.cos(T), 1 + np.sin(T) + 0.1 * np.cos(2 * T)]).round(6)
X, Y = OVAL.T


def rows(pattern):
    """OVAL, a line each. {n} counts from 1, {t} is the angle, and {c}, {s} a vector."""
    return "".join(
        pattern.format(x=x, y=y, n=n, t=t, c=np.cos(t), s=np.sin(t), e=1e-4 * (n * n % 7)) + "\n"
        for n, (x, y, t) in enumerate(zip(X, Y, T, strict=True), 1)
    )


def read(text, columns=None):
    return points_of(points_of_text(text, "wall", columns)).values


@pytest.mark.parametrize(
    ("name", "columns", "perimeter"),
    [
        ("bang_comment.txt", None, 2 * ellipe(1 - 0.6**2)),
        ("labelled_rows.csv", None, 632.877),
        ("lednicer_percent.dat", None, 200 * ellipe(1 - 0.4**2)),
        ("napari_shape.csv", None, 316.442),
        ("theta_rz.csv", None, 5.190591),
        ("theta_rz.csv", [1, 2], 5.190591),
        ("with_normals.csv", ["px", "py"], 8 * ellipe(0.75)),
        ("tilted_circle.csv", ["X", "Y"], 200 * ellipe(0.25)),
    ],
)
def test_files_as_programs_write_them(name, columns, perimeter):
    table = bt.Table(points=INPUTS / name, columns=columns)
    assert table.perimeter == pytest.approx(perimeter, rel=1e-5, abs=0)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("with_normals.csv", "line 1: several columns .* with columns"),
        ("tilted_circle.csv", "line 1: Z varies too"),
        ("mean_row.csv", "line 122: .*summary"),
        ("two_outlines.txt", "more than one outline"),
        ("one_column.csv", "line 2: there is only one column"),
        ("fortran_glued.dat", "line 14: two numbers run together"),
    ],
)
def test_files_that_are_refused(name, cause):
    with pytest.raises(ValueError, match=cause):
        bt.Table(points=INPUTS / name)


@pytest.mark.parametrize(
    "text",
    [
        *(f"{mark} y x\n" + rows("{y} {x}") for mark in ["!", ";", "*", "--", "@", "VARIABLES ="]),
        'TITLE = "wall"\nVARIABLES = "Y", "X"\nZONE I=24, F=POINT\n' + rows("{y} {x}"),
        *map(rows, ["{x} {y}  # point {n}", "{x}, {y} ! a, b", "{x} & {y} \\\\", "v {x} {y} 0"]),
        *map(rows, ["P{n};{x};{y}", "{x} mm {y} mm", "x {x} y {y}", "{x},{y},edge"]),
        *(f"{names}\n" + rows("{y},{x}") for names in ["py,px", "ys,xs", "Northing,Easting"]),
        "Ordonnée;Abscisse\n" + rows("{y};{x}"),
        "pos_x,pos_y,n_x,n_y\n" + rows("{x},{y},{c},{s}"),
        "nx,ny,x,y\n" + rows("{c},{s},{x},{y}"),
        "x_lens,y_lens,curvature\n" + rows("{x},{y},{c}"),
        "B_R,B_Z,R [m],Z [m]\n" + rows("{c},{s},{x},{y}"),
        "t,u,v\n" + rows("{t},{x},{y}"),
        "id,u,v\n" + rows("{n}0,{x},{y}"),
        "x,y,z\n" + rows("{x},{y},{e}"),
        "x,y,z\n" + rows("{x},0.3,{y}"),
        "y,z\n" + rows("{x},{y}"),
        *(f"{count}\n" + rows("{x} {y}") for count in ["24", "24 2", "1 24"]),
        pd.DataFrame(OVAL).to_csv(),
        pd.DataFrame({"x": X, "y": Y}).to_string(),
        json.dumps(OVAL.tolist()),
        str(list(map(tuple, OVAL.tolist()))),
        str(OVAL),
        "{" + rows("{{{x}*^0, {y}}},").replace("\n", " ")[:-2] + "}",
        rows("{x} {y}") + "\n" + rows("{x} {y}"),
    ],
    ids=lambda text: text[:25],
)
def test_layouts(text):
    assert read(text).tolist() == OVAL.tolist()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("u,v,nx,ny\n" + rows("{x},{y},{c},{s}"), "line 1: .*whether nx and ny .* with columns"),
        ("dx,dy\n" + rows("{c},{s}"), "whether dx and dy"),
        ("Z,R\n" + rows("{y},{x}"), "whether R and Z"),
        (rows("{t} {x} {y}"), "which of 3 columns .* with columns"),
        ("r,theta,z\n" + rows("{x},{t},{y}"), "which of 3 columns"),
        ("r,theta,z\n" + rows("{x},{t},0"), "polar"),
        ("x,upper,lower\n" + rows("{n},{x},{y}"), "do not fit"),
        ("px,py,pz\n" + rows("{x},{y},{c}"), "pz varies too"),
        ("lon,lat\n" + rows("{x},{y}"), "latitude"),
        (rows("{x} mm {y} cm"), "different units"),
        (rows("y {y} x {x}"), "do not fit"),
        (rows("{t} {x}"), "x only counts up"),
        (rows("P{n};{x};{y}") + "Moyenne;4.9;1.2\nÉcart;1.4;0.7\n", "line 25: .*summary"),
        ("n,x,y\nCentre,5,1\n" + rows("{n},{x},{y}"), "line 2: .*summary"),
        ("n,x,y\n" + rows("{n},{x},{y}") + ",120,24\n", "line 26: .*summary"),
        (rows("{x},{y}") + "5.0,1.0\n", "line 25: this is the mean"),
        (rows("{x}"), "only one column"),
        (rows("{x:.4f}").replace(".", ","), "only one column"),
        (rows("{x:.5f}-{x:.5f}"), "run together"),
        (" ".join(map(str, X)) + "\n" + " ".join(map(str, Y)), "transpose"),
    ],
    ids=lambda text: text[:25],
)
def test_layouts_that_are_refused(text, cause):
    with pytest.raises(ValueError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("", [3, 0]),
        ("", np.array([-1, 0])),
        ("b,c,d,a\n", ("a", "b")),
        ("Z [m],x,y,R [m]\n", ["r", "Z"]),
        ("# y2 x1 y1 x2\n", ["x2", 0]),
        ("x,y,x,y\n", [3, 0]),
    ],
)
def test_columns_by_name_or_number(header, columns):
    assert read(header + rows("{y},{c},{s},{x}"), columns).tolist() == OVAL.tolist()


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        (["R", "W"], "no column 'W': they are 0 'phi', 1 'R', 2 'Z'"),
        ([2, 3], "no column 3"),
        ([1, "R"], "both column 1"),
        (["R", "phi"], "polar"),
        *((each, "columns: expected") for each in ["RZ", [1], [0, 1, 2], [1.0, 2], {1, 2}, 2]),
    ],
)
def test_columns_that_are_refused(columns, cause):
    with pytest.raises(ValueError, match=cause):
        read("phi,R,Z\n" + rows("{t},{x},{y}"), columns)


@pytest.mark.parametrize(
    ("source", "columns"),
    [
        (OVAL[:, None], None),
        ((OVAL[:, None],), None),
        (X + 1j * Y, None),
        (np.column_stack([T, Y, X]), [2, 1]),
        (np.ma.masked_greater(np.insert(OVAL, 3, [0, 99], axis=0), 50), None),
        (list(np.ma.masked_invalid(np.insert(OVAL, 3, np.nan, axis=0))), None),
        (pd.DataFrame(OVAL), None),
        (pd.DataFrame({"y": Y, "t": T, "x": X}, index=T), None),
        (pd.DataFrame({"a": Y, "b": T, "c": X}), ["c", "a"]),
        (pd.read_csv(io.StringIO(rows("{x},{y}"))), None),
        (pd.DataFrame({("y", "mm"): Y, ("x", "mm"): X}), None),
        ({"y": Y, "x": X}, None),
        (np.rec.fromarrays([Y, X], names="y,x"), None),
        (xr.DataArray(OVAL[:, ::-1], {"axis": ["y", "x"]}, ["point", "axis"]), None),
        (xr.Dataset({"y": ("point", Y), "x": ("point", X)}), None),
    ],
)
def test_arrays_and_frames(source, columns):
    assert points_of(source, columns).values.tolist() == OVAL.tolist()


def test_a_first_point_may_happen_to_count_the_others():
    points = OVAL - OVAL[0] + [11, 12]
    assert read("".join(f"{x:g} {y:g}\n" for x, y in points)) == pytest.approx(points, abs=1e-4)


def test_a_frame_is_read_as_its_file_is():
    table = bt.Table(points=pd.read_csv(INPUTS / "yx.csv"))
    assert np.ptp(table.position(np.arange(400) / 400), axis=0) == pytest.approx([4, 2], abs=1e-3)
    with pytest.raises(ValueError, match="different units"):
        bt.Table(points=pd.DataFrame({"x [mm]": X, "y [cm]": Y}))


@pytest.mark.parametrize(("scale", "shift"), [(0.5, 0), (1.05, 0), (1, 9)])
def test_two_outlines_are_refused(scale, shift):
    angle = np.linspace(0, 2 * np.pi, 100)
    first = np.column_stack([2 * np.cos(angle), np.sin(angle)])
    with pytest.raises(ValueError, match=r"more than one outline.* point 10[012]"):
        bt.Table(points=np.vstack([first, scale * first + shift]))


@pytest.mark.parametrize("aspect", [1, 20])
def test_one_outline_in_any_order_is_not_two(aspect):
    rng = np.random.default_rng(0)
    angle = np.sort(rng.uniform(0, 4 * np.pi, 400)) + 1.5
    laps = np.column_stack([aspect * np.cos(angle), np.sin(angle)]) + rng.normal(0, 0.01, (400, 2))
    lap = laps[:200]
    halves = np.vstack([lap[:100], lap[:99:-1]])
    for points in (laps, halves, rng.permutation(lap), lap[lap[:, 0].argsort()]):
        assert len(points_of(points).values) == len(points)


def test_a_record_has_the_files_name_alone():
    table = bt.Table(points=INPUTS.resolve() / "theta_rz.csv", columns=["R", "Z"])
    assert repr(table) == "Table(points='theta_rz.csv', columns=['R', 'Z'])"
    attributes = table_attributes(table)
    assert "inputs" not in str(attributes)
    earlier = attributes | {"form": attributes["form"].replace("theta_rz", "/home/me/theta_rz")}
    loaded = table_with(*wall_of_attributes(earlier))
    assert table_attributes(loaded) == attributes and repr(loaded) == repr(table)


@pytest.mark.parametrize(
    "call",
    [
        *(getattr(bt.Table, name) for name in ("step", "trajectory", "jacobian")),
        bt.classify,
        lambda table, theta, r: table.step(0.1, theta),
        lambda table, theta, r: table.position([theta, theta]),
        lambda table, theta, r: table.curvature(np.ma.masked),
        lambda table, theta, r: bt.refine_orbit(table, theta, r, 2),
    ],
)
def test_masked_states_are_refused(call):
    with pytest.raises(ValueError, match="masked"):
        call(bt.paper_table("A"), np.ma.array([0.1, 0.6], mask=[False, True]), 0.2)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("text", ["polar: 1 + 0.08 cos 2φ", "z + λz²", "−1.5", "–1,5 µm", "“x” ±"])
def test_short_texts_are_decoded(text, encoding):
    text = text.encode(encoding, "ignore").decode(encoding)
    assert decoded(text.encode(encoding)) == text
