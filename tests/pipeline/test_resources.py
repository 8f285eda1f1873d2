from billiard_tangles.config.schema import Settings
from billiard_tangles.pipeline import sizes
from billiard_tangles.pipeline.resources import MAX_THREADS, memory, minutes, threads_for


def settings_with(**sections):
    return Settings(tables={"t": {"x_cos": [2], "y_sin": [1]}}, **sections)


def test_each_retry_doubles_memory_and_time():
    first_mb, first_minutes = memory(100)(None, 1), minutes(600)(None, 1, 1)
    assert [memory(100)(None, attempt) for attempt in (2, 3)] == [2 * first_mb, 4 * first_mb]
    assert minutes(600)(None, 1, 2) == 2 * first_minutes


def test_requests_follow_the_size_of_the_work():
    small, large = settings_with(), settings_with(phase_space={"columns": 12_000, "rows": 8_000})
    seconds = [sizes.portrait_seconds(each, "t") for each in (small, large)]
    megabytes = [memory(sizes.portrait_megabytes(each.phase_space)) for each in (small, large)]
    assert [threads_for(each)(None) for each in seconds] == [1, MAX_THREADS]
    assert minutes(seconds[1])(None, 1, 1) > 10 * minutes(seconds[0])(None, 1, 1)
    assert megabytes[1](None, 1) > 10 * megabytes[0](None, 1)


def test_only_a_large_portrait_is_split():
    assert sizes.portrait_parts(settings_with()) == 1
    assert sizes.portrait_parts(settings_with(phase_space={"bounces": 1e6})) == 10
    assert sizes.portrait_parts(settings_with(phase_space={"parts": 3})) == 3


def test_a_sweeps_batches_hold_each_member_once():
    family = {"table": {"x_cos": [2], "y_sin": [1]}, "perturbation": {"x_cos": [1]}}
    settings = Settings(sweeps={"s": family | {"range": {"start": 0, "stop": 1, "count": 1000}}})
    sweep = settings.sweeps["s"]
    assert len(sweep.members) == 1000
    for batches in sizes.sweep_batches(sweep).values():
        assert [value for batch in batches for value in batch] == sweep.members
        assert 1 < len(batches) <= 200
