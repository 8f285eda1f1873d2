from billiard_tangles.chaos.defaults import portrait_bounces
from billiard_tangles.storage.sweep_stages import STAGES
from billiard_tangles.workflow.config.schema import Settings
from billiard_tangles.workflow.config.stages import PhaseSpaceSettings
from billiard_tangles.workflow.resources import MAX_THREADS, forecast, memory, minutes, threads_for


def test_each_retry_doubles_memory_and_time():
    first_mb, first_minutes = memory(100)(None, 1), minutes(600)(None, 1, 1)
    assert [memory(100)(None, attempt) for attempt in (2, 3)] == [2 * first_mb, 4 * first_mb]
    assert minutes(600)(None, 1, 2) == 2 * first_minutes


def test_requests_follow_the_size_of_the_work():
    assert [threads_for(seconds)(None) for seconds in (10, 1000)] == [1, MAX_THREADS]
    assert minutes(1000)(None, 1, 1) > 10 * minutes(10)(None, 1, 1)
    assert memory(lambda wildcards: wildcards)(5000, 1) == memory()(None, 1) + 5000


def test_the_forecast_puts_the_longest_work_first():
    line = forecast({"catalogs": 150, "sweeps": 0, "phase_space": 21 * 86_400})
    assert line.endswith("about 3 weeks of one core (phase_space 3 weeks, catalogs 2 minutes).")


def test_only_a_large_portrait_is_split():
    def jobs(**keys):
        settings = PhaseSpaceSettings(**keys)
        return settings.jobs(portrait_bounces(**settings.sampling(100_000)))

    assert (jobs(), jobs(bounces=1e8), jobs(parts=3)) == (1, 4, 3)


def test_a_sweeps_batches_hold_each_member_once():
    family = {"table": {"x_cos": [2], "y_sin": [1]}, "perturbation": {"x_cos": [1]}}
    settings = Settings(sweeps={"s": family | {"range": {"start": 0, "stop": 1, "count": 1000}}})
    sweep = settings.sweeps["s"]
    assert len(sweep.members) == 1000
    for stage in STAGES.values():
        batches = stage.batches(sweep)
        assert [value for batch in batches for value in batch] == sweep.members
        assert 1 < len(batches) <= 200
