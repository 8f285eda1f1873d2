import pytest

from wall_fuzzer import attempt


@pytest.mark.parametrize("seeds", [range(60), pytest.param(range(60, 360), marks=pytest.mark.slow)])
def test_any_input_gives_a_table_or_a_refusal(tmp_path, seeds):
    refused = [attempt(seed, tmp_path)[1] is None for seed in seeds]
    for kind in (refused[::2], refused[1::2]):
        assert 0 < sum(kind) < len(kind)
