import pytest

from billiard_tangles.workflow.config.document import ConfigError, read_document


def read(text, folder):
    (folder / "mine.yaml").write_text(text)
    return read_document(folder / "mine.yaml")


def test_an_anchor_may_be_defined_again(tmp_path):
    document = read("a: &x 1\nb: &x 2\nc:\n  - *x\n", tmp_path)
    assert (document.values["c"], document.lines["c", 0]) == (["2"], 4)


def test_the_limit_on_depth_counts_what_anchors_bring(tmp_path):
    def nested(levels):
        deep = "[" * 19 + "1" + "]" * 19
        return f"z: {deep}\na: &a [[[[[[[[[[1]]]]]]]]], 2]\nb: {'[' * levels}*a{']' * levels}\n"

    assert read(nested(9), tmp_path)
    with pytest.raises(ConfigError, match="line 3: values may be nested at most 20 deep"):
        read(nested(10), tmp_path)
