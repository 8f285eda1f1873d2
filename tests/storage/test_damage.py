import json
import re
import shutil
from pathlib import Path

import pytest
import xarray as xr

import billiard_tangles as bt
from billiard_tangles.storage.tabular import Column, write_table

RELEASED = Path(__file__).parents[1] / "released" / "version_1"
FILES = [str(path.relative_to(RELEASED)) for path in sorted(RELEASED.rglob("*.*"))]


@pytest.fixture
def folder(tmp_path):
    shutil.copytree(RELEASED, tmp_path, dirs_exist_ok=True)
    rows = [{"table": name, "angle": 1 / 3} for name in ("1.10", "NA", "010")]
    columns = [Column("table", "Table"), Column("angle", "Angle", ".2f")]
    write_table(rows, columns, [tmp_path / "summary.csv", tmp_path / "summary.md"], caption="All")
    (tmp_path / "failed.csv").write_text('reason\n"no luck,\ntwice"\n')
    return tmp_path


@pytest.mark.parametrize("name", [*FILES, "summary.csv", "failed.csv"])
def test_a_result_that_is_cut_anywhere_is_refused_by_name(folder, name):
    path = folder / name
    whole = path.read_bytes()
    line_ends = [end.end() for end in re.finditer(b"\n", whole[:-1])] if ".csv" in name else []
    for length in [0, 1, len(whole) // 7, len(whole) // 2, len(whole) - 2, *line_ends]:
        path.write_bytes(whole[:length])
        with pytest.raises(ValueError, match=re.escape(str(path))) as raised:
            bt.load(path)
        assert raised.type is ValueError


def test_a_summary_keeps_its_names_and_digits(folder):
    expected = {"table": ["1.10", "NA", "010"], "angle": [1 / 3] * 3}
    assert bt.load(folder / "summary.csv").to_dict("list") == expected
    (folder / "summary.md").unlink()
    assert len(bt.load(folder / "summary.csv")) == 3


@pytest.mark.parametrize("name", ["orbits.nc", "manifolds/period_02.nc"])
def test_a_result_that_lacks_a_part_is_refused_by_name(folder, name):
    xr.load_dataset(RELEASED / name).drop_vars("r", errors="ignore").to_netcdf(folder / name)
    with pytest.raises(ValueError, match=f"{name} is not a whole result"):
        bt.load(folder / name)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda proof: [0.5], "no format field"),
        (lambda proof: {"failure": "of someone else's"}, "no format field"),
        (lambda proof: proof | {"format": "GeoJSON"}, "the format 'GeoJSON'"),
        (lambda proof: proof | {"version": 4, "failure": "new"}, "version 4 .* upgrade"),
        (lambda proof: proof | {"mu": [9, 1]}, "proves nothing: H5 fails"),
    ],
)
def test_json_is_read_according_to_its_format(change, cause, tmp_path):
    proof = json.loads((RELEASED / "proofs" / "period_02.json").read_bytes())
    (tmp_path / "some.json").write_text(json.dumps(change(proof)))
    with pytest.raises(ValueError, match=rf"some\.json .*{cause}"):
        bt.load(tmp_path / "some.json")
