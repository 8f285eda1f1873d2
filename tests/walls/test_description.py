"""All that reads a wall's keys follows the one list of them."""

from inspect import signature

import pytest

import billiard_tangles as bt
from billiard_tangles.walls.description import FAMILY_FORMS, FORMS, FORMULAS, keys_of


def test_the_keywords_are_the_keys():
    table, family = (signature(each).parameters.keys() for each in (bt.Table, bt.Family))
    assert table == {*keys_of(FORMS), "allow_nonconvex"}
    assert family == {*keys_of(FAMILY_FORMS), "parameter", "allow_nonconvex"}


@pytest.mark.parametrize("form", FORMULAS, ids=lambda form: form.name)
def test_each_formulas_example_makes_a_table(form):
    texts = {tag.name: tag.example for tag in form.tags}
    constants = {name: "0.1" for name in "ελ" if name in "".join(texts.values())}
    assert bt.Table(**texts, constants=constants).convex


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({}, "one form: x_cos and y_sin, polar, support, x and y, conformal, implicit, or points"),
        ({"y_cos": [1], "y": "sin t"}, "one form, not y_cos and y: "),
        ({"y": "sin t"}, "^x: this key is required: x and y go together"),
        ({"polar": "1", "centre": [1, 0]}, "^centre: only lists"),
        ({"polar": "1", "noise": 0.1}, "^noise: only points"),
        ({"x_cos": [1], "y_sin": [1], "constants": {}}, "^constants: only a formula"),
    ],
)
def test_keys_that_make_no_one_form_are_refused(keys, cause):
    with pytest.raises(ValueError, match=cause):
        bt.Table(**keys)
