"""The keys of the proofs of one table, at the top level and in a sweep."""

import pytest

from billiard_tangles.workflow.config.document import ConfigError
from billiard_tangles.workflow.config.load import load_settings
from billiard_tangles.workflow.paths import DEFAULT_CONFIG

SWEEP = "sweeps:\n  s: {polar: 1 + a*cos(2*phi), parameter: a, values: [0.1]}\n"


def load(folder, text):
    (folder / "mine.yaml").write_text(text)
    return load_settings([folder / "mine.yaml"], {}, DEFAULT_CONFIG)


@pytest.mark.parametrize(("text", "radius"), [("1e-9", 1e-9), ("0", 0), ("", None)])
def test_a_radius_is_read_and_a_sweep_inherits_it(tmp_path, text, radius):
    settings = load(tmp_path, f"{SWEEP}proofs:\n  radius: {text}\n")
    assert settings.proofs.radius == radius
    assert settings.sweeps["s"].proofs.model_dump() == {"max_boxes": 1000, "radius": radius}


@pytest.mark.parametrize("text", ["-1e-9", "1e40", "true", "nan", "wide"])
def test_a_bad_radius_is_refused_at_its_key(tmp_path, text):
    with pytest.raises(ConfigError, match=r"proofs\.radius"):
        load(tmp_path, f"proofs:\n  radius: {text}\n")
