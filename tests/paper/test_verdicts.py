"""Verdicts follow from the numbers: the same statement goes either way on different evidence."""

import pandas as pd
import pytest
import xarray as xr

from billiard_tangles.paper.comparison import orbits_and_charts, tables_and_map, tangles
from billiard_tangles.paper.comparison.evidence import Evidence, least_percent

ROW = {"table": "B", "printed_period": 30, "period": 30, "distance": 4e-5, "trace": 2.5}
ROW |= {"multiplier": 2, "defect": 1e-15, "printed_scale_unstable": 0.1, "scale_unstable": 0.1}


def verdict(statement, numbers=None, row=None, coverage=None):
    variables = {name: (f"{name}_dim", values) for name, values in (numbers or {}).items()}
    rows = pd.DataFrame([ROW | (row or {})])
    evidence = Evidence(xr.Dataset(variables), rows, xr.Dataset(), {}, coverage or {}, {})
    return statement.judge(evidence)[1].name


@pytest.mark.parametrize(
    ("statement", "name", "true", "false", "others", "otherwise"),
    [
        (tables_and_map.twist, "end_frequencies", [0.1, 0.9], [0.9, 0.1], {}, "DETAIL"),
        (
            tables_and_map.eccentricities,
            "eccentricity",
            [0.45826, 1.73205],
            [0.4166, 0.866],
            {"focus_over_minor_axis": [1, 1]},
            "MISPRINT",
        ),
        (
            orbits_and_charts.scale,
            "tail_as_square",
            [1e-16],
            [1e5],
            {"tail_as_norm": [1e-30]},
            "MISPRINT",
        ),
        (
            tangles.visible_crossing,
            "splitting_angle",
            [0.3],
            [1e-14],
            {"splitting_area": [1]},
            "DETAIL",
        ),
        (tangles.amplified_convexity, "amplified_curvature", [0.1], [-0.1], {}, "CHANGED"),
        (tangles.amplified_chaos, "amplified_chaos", [0.99], [0.9], {}, "DETAIL"),
        (
            tables_and_map.enough_bounces,
            "flag_right",
            [0.96, 0.97],
            [0.943, 0.97],
            {"flag_states": [8000], "ellipse_chaos": [0.01]},
            "DETAIL",
        ),
    ],
)
def test_single_numbers(statement, name, true, false, others, otherwise):
    assert verdict(statement, {name: true} | others) == "AGREES"
    assert verdict(statement, {name: false} | others) == otherwise
    assert verdict(statement, others) == "NOT_COMPUTED"


@pytest.mark.parametrize(
    ("statement", "change", "otherwise"),
    [
        (orbits_and_charts.orbit_points, {"distance": 7e-4}, "DETAIL"),
        (orbits_and_charts.least_periods, {"period": 15}, "DETAIL"),
        (orbits_and_charts.negative_multipliers, {"trace": -2.4}, "DETAIL"),
        (orbits_and_charts.defects, {"defect": 1e-11}, "DETAIL"),
    ],
)
def test_rows_of_the_appendix(statement, change, otherwise):
    assert verdict(statement) == "AGREES"
    assert verdict(statement, row=change) == otherwise
    assert verdict(statement, row={"period": None}) == "NOT_COMPUTED"


def test_a_sea_may_be_filled_only_after_the_bounces_that_are_drawn():
    sea = xr.Dataset({"reach": ("bounce", [0.1, 0.5, 0.99]), "drawn": 1}, {"bounce": [0, 1, 2]})
    assert verdict(tangles.filled_as_drawn, coverage={"E": sea}) == "DETAIL"
    assert verdict(tangles.filled, coverage={"E": sea}) == "AGREES"
    assert verdict(tangles.filled) == "NOT_COMPUTED"


@pytest.mark.parametrize(("share", "text"), [(0.99996, "99.9%"), (1, "100.0%"), (0.965, "96.5%")])
def test_a_lower_bound_is_never_rounded_up(share, text):
    assert least_percent(share) == text
