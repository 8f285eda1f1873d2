import os
import time
import zipfile

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from billiard_tangles.support.limits import MAX_POINT_FILE_BYTES, MAX_POINTS
from billiard_tangles.walls.points.files import parse_points, read_points

POINTS = [[1.05, 0.32], [-0.5, 2.0], [0.25, -1.5]]


def rows(pattern, mark="."):
    """POINTS, a line each, with {i} counting from 0 and {n} from 1."""
    return "".join(
        pattern.format(x=str(x).replace(".", mark), y=str(y).replace(".", mark), i=i, n=i + 1)
        + "\n"
        for i, (x, y) in enumerate(POINTS)
    )


COMMAS, SPACES, SWAPPED = rows("{x},{y}"), rows("{x} {y}"), rows("{y},{x}")


@pytest.mark.parametrize(
    "text",
    [
        *(
            rows(f"{{x}}{each}{{y}}")
            for each in [",", ", ", " , ", ";", "\t", "|", "\u00a0", ",\t"]
        ),
        *(rows(f"{{x}}{each}{{y}}", ",") for each in [";", "\t", "  ", ", ", " | "]),
        *map(rows, ["{x:>8}{y:>8}", "{x},{y},,", ",{x},{y}", "| {x} | {y} |", "{x}\t\t{y}"]),
        *map(rows, ["({x}, {y})", " [{x}, {y}],", "[{x} {y}]", "'{x}','{y}'", '"{x}" "{y}"']),
        *map(rows, ["{n},{x},{y}", "{x} {y} 0", "{i};{x};{y};0.0", "0.0,{x},{y}"]),
        rows('"{x}","{y}"', ","),
        "[[1.05, 0.32],\n [-0.5, 2],\n [0.25, -1.5]]",
        "1.05D0 3.2d-1\n−.5 +2.\n25E-2 −1.5\x1a",
        "\ufeff" + COMMAS.replace("\n", "\r"),
        "# a\n1.05,0.32\n\n,,\n% b\n-0.5,2\n  // 1,2\n0.25,-1.5\n;;\n# end",
        *(
            f"{title}\n{body}"
            for body in (COMMAS, SPACES)
            for title in [
                *["Wall", "3", "3 points", "Run 7", "2024-03-01", "1.3.2024 12:30", "V1,V2"],
                *["Scan of 12 March 2024, probe 2.5 mm", "Scale: 0.5", "Wall in the x y plane"],
                *[
                    "3D scan",
                    "12 March 2024",
                    "# x y coordinates",
                    "# radius 5, angle 0",
                    "# the x, y points",
                ],
            ]
        ),
        f"```csv\n{COMMAS}```\n",
        "sep=;\n" + rows("{x};{y}", ","),
        "Probe,2.5\nOrigin,0.0,0.0\n120\nx,y\nmm,mm\n" + COMMAS,
        *(f"{names}\n{SWAPPED}" for names in ["Y,X", "y [mm],x [mm]", "# y x", "pos_y,pos_x"]),
        *(f"{names}\n{SWAPPED}" for names in ["# columns: y, x", "PosY,PosX", "Y (µm),X (um)"]),
        *(f"{names}\n" + rows("{y} {x}") for names in ["y [mm] x [mm]", "y in mm x in mm"]),
        "Y Position  X Position\n" + rows("{y} {x}"),
        ",x,y\n" + rows("{i},{x},{y}"),
        '"x" "y"\n' + rows('"{n}" {x} {y}'),
        "y x\n" + rows("p{n} {y} {x}"),
        "#,x,y\n" + rows("{n},{x},{y}"),
        "note,y,x_err,x,phi\n" + rows('"a, b",{y},0.{n},{x},{n}'),
        "x;a;b;c;d;y\n" + rows("{x};p;q;r;s;{y}", ","),
        "x,y,note\n1.05,0.32,start\n-0.5,2,\n0.25,-1.5,\n",
    ],
)
def test_spellings(text):
    assert parse_points(text, "wall").tolist() == POINTS


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("", 1, "no points"),
        ("x,y\n# none\n", 1, "no points"),
        ("x\n1.5\n2.5\n", 2, "no points"),
        ("sep=;\n1,5\n2,5\n", 2, "no points"),
        *((COMMAS + f"{cell},1\n", 4, "no coordinate") for cell in ["nan", "-inf", "", "#N/A"]),
        (COMMAS + "1,\n", 4, "empty cell"),
        (COMMAS + "1e999,1\n", 4, "too large"),
        *((COMMAS + f"{cell},1\n", 4, "not a number") for cell in ["1_0", "1.O", '"1"5', "٣"]),
        (COMMAS + "End of scan\n", 4, "start it with #"),
        (COMMAS + "1,2,3\n" + COMMAS, 4, "expected 2 cells but found 3"),
        (COMMAS + "y,x\n" + COMMAS, 4, "not a number"),
        *(
            (f"{row}\n{COMMAS}", 1, "not a number")
            for row in ["1.O,2", "abc,0", "1,abc", "l.5,O.5"]
        ),
        *((f"{row}\n{COMMAS}", 1, "expected 2") for row in ["1.5", "1", "1.5 2.5", "1,2,start"]),
        ("id,x,y\n" + rows("{n},{x},{y}") + "Total,0.8,0.82\n", 5, "summary"),
        ("id,x,y\n" + rows("{n},{x},{y},0"), 1, "does not match"),
        ("1ab0\n" + COMMAS, 1, "expected 2"),
        ("NaN,NaN\n" + COMMAS, 1, "no coordinate"),
        ("x,y\nabc,1\n" + COMMAS, 2, "not a number"),
        ("0,1\n" + COMMAS, 1, "header or a point"),
        (rows("{x},{y}", ","), 1, "decimal commas"),
        ("x,y\n" + rows("{x},{y}", ","), 1, "decimal commas"),
        ("0,5,0,25\n0,75,0,1\n0,2,0,9\n", 1, "decimal commas"),
        ("1,5;2,5\n1.5;2\n", 2, "mix decimal marks"),
        ("1,234;987\n2,500;12\n", 1, "thousands"),
        ("1.234;987\n2.500;12\n", 1, "thousands"),
        ("1,5;2,5\n1.234,5;2\n3,5;1\n", 2, "thousands"),
        ("1 234,5\t345,6\n1 250,5\t300,1\n", 1, "thousands"),
        (rows("{x},{y},{x}"), 1, "which of 3 columns"),
        ("x y\n" + rows("{x} {y} 0"), 1, "does not match"),
        ("id,x,y\n" + COMMAS, 1, "does not match"),
        ("# x and y\n" + rows("{n} {x} {y}"), 1, "does not fit"),
        ("x,y,x,y\n" + rows("{x},{y},{x},{y}"), 1, "several columns"),
        ("t,x\n" + COMMAS, 1, "do not fit"),
        *((f"{names}\n{COMMAS}", 1, "polar") for names in ["r,phi", "# θ r", "Angle (°),d"]),
        ("x [mm],y [cm]\n" + COMMAS, 1, "different units"),
        ("x (mm) y (in)\n" + SPACES, 1, "different units"),
        ("x,y\nmm,m\n" + COMMAS, 2, "different units"),
        ("1.5," * 2000, 1, "one point a line"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_refusals(text, line, cause):
    with pytest.raises(ValueError, match=f"^wall, line {line}: .*{cause}"):
        parse_points(text, "wall")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_encodings(tmp_path, encoding):
    path = tmp_path / "wall.csv"
    path.write_text("Y (µm),X (µm)\n" + SWAPPED, encoding=encoding, newline="\r\n")
    assert read_points(str(path)).tolist() == POINTS


def test_what_is_not_a_text_file(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    (tmp_path / "folder").mkdir()
    np.save(tmp_path / "wall.npy", POINTS)
    with zipfile.ZipFile(tmp_path / "wall.xlsx", "w") as archive:
        archive.writestr("sheet.xml", COMMAS)
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(MAX_POINT_FILE_BYTES + 1)
    for name, cause in {
        "absent": "No such file",
        "folder": "a folder",
        "pipe": "a pipe",
        "wall.npy": "save it as text",
        "wall.xlsx": "save it as text",
        "huge": "at most 20,000,000 bytes",
    }.items():
        with pytest.raises(ValueError, match=f"{name}[:,] .*{cause}"):
            read_points(tmp_path / name)


def test_the_number_of_points_is_limited():
    with pytest.raises(ValueError, match=f"line {MAX_POINTS + 1}: .*at most 100,000 points"):
        parse_points("1,2\n" * (MAX_POINTS + 1), "wall")


@pytest.mark.parametrize("piece", ["1", " ", "(", "x (", "[ ", '"', "#", "1,", "1:"])
def test_long_repetitive_lines_are_refused_quickly(piece):
    began = time.process_time()
    with pytest.raises(ValueError, match="wall"):
        parse_points(f"# {piece * 2000}!\n{COMMAS}{piece * 50_000}\\\n\\", "wall")
    assert time.process_time() - began < 2


@settings(max_examples=60)
@given(
    points=st.lists(
        st.tuples(*[st.floats(allow_nan=False, allow_infinity=False)] * 2), min_size=1, max_size=5
    ),
    separator=st.sampled_from([",", ", ", ";", "\t", "   ", "|"]),
    mark=st.sampled_from(".,"),
    exponent=st.sampled_from("eED"),
    minus=st.sampled_from("-−"),
    quoted=st.booleans(),
    names=st.sampled_from([(), ("x", "y"), ("Y [mm]", "X [mm]"), ("id", "y", "note", "x")]),
    title=st.sampled_from(["", "Scan 2024-03-01\n", "# wall\n\n"]),
    row=st.sampled_from(["{0}\n", "{0}{1}\n", "({0})\n", "{0}\n% note\n{1}\n"]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_any_spelling_round_trips(
    points, separator, mark, exponent, minus, quoted, names, title, row, ending
):
    def spell(value):
        text = f"{value:.16e}".translate(str.maketrans(".e-", mark + exponent + minus))
        return f'"{text}"' if quoted or mark == separator else text

    text = title + separator.join(names) + "\n"
    for index, (x, y) in enumerate(points):
        cells = {"x": spell(x), "y": spell(y), "i": str(index), "n": "edge"}
        text += row.format(separator.join(cells[n[0].lower()] for n in names or "xy"), separator)
    assert parse_points(text.replace("\n", ending), "wall").tolist() == [*map(list, points)]


PIECES = [*"xy01,;.-e \t\n\n\"'#|()[]", "1,2\n", "1.5 2.5\n", "x,y\n", "nan", "mm", "sep=", "²"]


@settings(max_examples=100)
@given(st.binary() | (st.text() | st.lists(st.sampled_from(PIECES)).map("".join)).map(str.encode))
@example(b"\xff\xfe1")
def test_any_file_gives_points_or_a_located_error(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "arbitrary"
    path.write_bytes(content)
    try:
        points = read_points(path)
    except ValueError as error:
        assert str(error).startswith(f"{path}, line ")
    else:
        assert points.shape[1:] == (2,) and len(points) and np.isfinite(points).all()
