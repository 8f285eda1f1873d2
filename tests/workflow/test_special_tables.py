"""Tables with no saddle, no splitting or no convexity finish, with a reason for what they lack."""

import pytest

import billiard_tangles as bt
from billiard_tangles.cli import main
from projects import TINY, Project

pytestmark = pytest.mark.slow

CONFIG = f"""\
tables:
  circle: {{x_cos: [1], y_sin: [1]}}
  dented: {{x_cos: [1, 0.42], y_sin: [1, 0.42], allow_nonconvex: true}}
{TINY}manifolds: {{max_points: 20000}}
"""


def test_a_circle_and_a_dented_table_finish(tmp_path, warm):
    Project(tmp_path, warm).write(CONFIG).run()
    circle, dented = (tmp_path / "results/billiards" / name for name in ("circle", "dented"))
    assert not bt.load(circle / "orbits.csv").frame["isolated"].any()
    with pytest.raises(bt.ComputationError, match="continuous family"):
        bt.load(circle / "manifolds/period_03.nc")
    assert not bt.load(dented / "manifolds/period_02.nc").orbit.table.convex
    assert bt.load(tmp_path / "results/chaos.csv")["share"].tolist() == [0, 1]
    for folder in (circle, dented):
        assert (folder / "overview.png").exists()
        assert main(["verify", str(folder / "proofs/period_02.json")]) == 1
    for folder, reason in ((circle, "continuous family"), (dented, "not strictly convex")):
        with pytest.raises(bt.NotProved, match=reason):
            bt.load(folder / "orbits_proof.json")
        assert "| yes |" not in (folder / "catalog.md").read_text(encoding="utf-8")
