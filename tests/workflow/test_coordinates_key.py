"""The config's `coordinates` reaches each table's pictures of phase space, and nothing else."""

import pytest

from billiard_tangles.workflow.config.document import ConfigError
from billiard_tangles.workflow.config.load import load_settings
from billiard_tangles.workflow.paths import DEFAULT_CONFIG
from projects import TINY, Project, jobs_in

CONFIG = f"""\
tables:
  one: {{x_cos: [2, 0.05], y_sin: [1, 0.065]}}
{TINY}manifolds: {{max_points: 20000}}
proofs: {{max_boxes: 30}}
"""


@pytest.mark.slow
def test_a_change_redraws_the_pictures_and_computes_nothing(small_run, tmp_path):
    project = small_run.copy_to(tmp_path)
    config = (tmp_path / "config.yaml").read_text()
    folder = tmp_path / "results" / "billiards" / "mine"
    before = {path: path.read_bytes() for path in folder.glob("*.png")}
    project.write(f"{config}coordinates: birkhoff\n")
    assert jobs_in(project.run()) == {
        f"draw_{each}/mine" for each in ("overview", "chaos", "transport", "tangle", "proof")
    }
    changed = {path.stem for path, content in before.items() if path.read_bytes() != content}
    assert changed == {"overview", "section", "exponents", "transport", "lobes", "boxes"}


@pytest.mark.parametrize("wrong", ["arclength", "1", "[theta]", "{x: theta}"])
def test_a_wrong_value_is_named_with_its_line(tmp_path, wrong):
    Project(tmp_path).write(f"coordinates: {wrong}\n{CONFIG}")
    with pytest.raises(
        ConfigError, match=r"line 1: coordinates: expected theta or birkhoff, not .+$"
    ):
        load_settings([tmp_path / "config.yaml"], {}, DEFAULT_CONFIG)
