import pytest

from billiard_tangles.workflow.config.document import ConfigError
from billiard_tangles.workflow.config.load import load_settings
from billiard_tangles.workflow.paths import DEFAULT_CONFIG


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("A: [p02, ", "A: [p02, p99, ", "table A has no saddle labelled p99"),
        ("A: [p02, ", "A: [p02, p02, ", "listed twice"),
        ("A: [p02, ", "A: [", "period 2"),
        ("scale_stable: 0.46, ", "", "prints scale_stable"),
        ("\n  E:\n", "\n  F:\n", "no table E"),
        ("{table: D, saddle: p10", "{table: D, saddle: p11", "no saddle labelled p11"),
        ("{table: D, saddle: p10", "{table: Z, saddle: p10", "A to E"),
    ],
)
def test_a_paper_section_that_does_not_fit_the_tables_is_refused(tmp_path, old, new, message):
    path = tmp_path / "config.yaml"
    text = DEFAULT_CONFIG.read_text(encoding="utf-8")
    path.write_text(text.replace(old, new, 1), encoding="utf-8")
    with pytest.raises(ConfigError, match=message):
        load_settings([path], {}, DEFAULT_CONFIG)
