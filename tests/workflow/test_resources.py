import pytest

from billiard_tangles.storage.sweep_stages import STAGES
from billiard_tangles.workflow import costs
from billiard_tangles.workflow.config.schema import Settings
from billiard_tangles.workflow.costs import MAX_THREADS, Cost
from billiard_tangles.workflow.runs import forecast

TABLES = {
    "plain": {"x_cos": [2], "y_sin": [1]},
    "fine": {"x_cos": [2] + [1e-9] * 200, "y_sin": [1]},
}


def test_each_retry_doubles_memory_and_time():
    cost = Cost(600, 100)
    assert [cost.mem_mb(attempt) for attempt in (1, 2, 3)] == [1000, 2000, 4000]
    assert cost.minutes(1, 2) == 2 * cost.minutes(1, 1)


def test_requests_follow_the_size_of_the_work():
    assert [Cost(seconds).threads() for seconds in (10, 1000)] == [1, MAX_THREADS]
    assert [Cost(seconds).minutes(1, 1) for seconds in (10, 1000)] == [4, 128]
    assert Cost(1, 5000).mem_mb(1) == Cost(1).mem_mb(1) + 5000


@pytest.mark.parametrize("estimate", [costs.portrait, costs.catalog, costs.proof])
def test_a_finer_wall_costs_more(estimate):
    settings = Settings(tables=TABLES)
    plain, fine = (estimate(settings, each) for each in settings.tables.values())
    assert fine.seconds > 2 * plain.seconds


def test_the_forecast_puts_the_longest_work_first():
    line = forecast({"catalogs": 150, "sweeps": 0, "phase_space": 21 * 86_400})
    assert line.endswith("about 3 weeks of one core (phase_space 3 weeks, catalogs 2 minutes).")


def test_only_a_large_portrait_is_split():
    def jobs(**keys):
        return costs.portrait_parts(Settings(tables={"a": TABLES["plain"]}, phase_space=keys))

    assert (jobs(), jobs(bounces=1e8), jobs(parts=3)) == (1, 4, 3)


def test_a_sweeps_batches_hold_each_member_once():
    family = {"table": {"x_cos": [2], "y_sin": [1]}, "perturbation": {"x_cos": [1]}}
    settings = Settings(sweeps={"s": family | {"range": {"start": 0, "stop": 1, "count": 1000}}})
    sweep = settings.sweeps["s"]
    assert len(sweep.members) == 1000
    for stage in STAGES:
        batches = costs.batches(sweep, stage)
        assert [value for batch in batches for value in batch] == sweep.members
        assert 1 < len(batches) <= 200


def test_a_saddle_waits_only_for_a_few_that_may_be_its_twins():
    saddles = {f"p{k}": {"rotation": "1/3"} for k in range(9)} | {"two": {"rotation": "1/2"}}
    table = Settings(tables={"a": TABLES["plain"] | {"saddles": saddles}}).tables["a"]
    found = [table.likely_twins(label) for label in ("p0", "p1", "p8", "two")]
    assert found == [[], ["p0"], ["p0", "p1", "p2", "p3"], ["period_02"]]
