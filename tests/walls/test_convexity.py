"""Which series bound a table, and which of those are convex."""

from contextlib import nullcontext

import numpy as np
import pytest

import billiard_tangles as bt


@pytest.mark.parametrize(
    ("x_cos", "y_sin", "cause"),
    [
        ([1], [-1], "clockwise"),
        ([1, 0.3], [-1, -0.3], "clockwise"),
        ([1, 0.6], [1, 0.6], "self-crossing"),
        ([1], [0, 1], "self-crossing"),
        ([0, 2], [0, 1], "retraced"),
        ([1], [1, 0, 1.5], "self-crossing"),
        ([1], [0], "degenerate"),
        ([], [], "degenerate"),
        ([1, 0.5], [1, 0.5], "cusp"),
        ([1, float("nan")], [1], "entry 2 of x_cos must be finite"),
        ([1], ["1,5"], "entry 1 of y_sin must be a real number"),
        ([1], [True], "real number"),
        ([1j], [1], "real number"),
        (1.0, [1], "list"),
        ([1] + [0] * 1100, [1], "limit"),
        (["1e999999999"], [1], "size"),
    ],
)
def test_bad_tables_are_refused_even_if_convexity_is_waived(x_cos, y_sin, cause):
    with pytest.raises(ValueError, match=cause):
        bt.Table(x_cos, y_sin, allow_nonconvex=True)


@pytest.mark.parametrize(("x", "y"), [(0.25, 0.25), (0.03 * 55 / 6, 0.025 * 55 / 6)])
def test_convexity_ends_exactly_where_it_should(x, y):
    def table(factor, **options):
        return bt.Table([1 if x == y else 1.1, x * factor], [1, y * factor], **options)

    assert table(1 - 1e-9).convex
    assert not table(1 + 1e-9, allow_nonconvex=True).convex
    with pytest.raises(ValueError, match=r"not strictly convex.*theta = 0\.5"):
        table(1 + 1e-9)


@pytest.mark.parametrize(
    ("bump", "verdict"), [(0, None), (0.4, "not strictly convex"), (0.7, "turns 2 times")]
)
def test_many_harmonics_are_judged_without_finding_roots(bump, verdict, monkeypatch):
    monkeypatch.delattr(np, "roots")
    noise = np.random.default_rng(0).normal(size=(2, 254)) * 0.02 / np.arange(3, 257) ** 3
    with pytest.raises(ValueError, match=verdict) if verdict else nullcontext():
        assert bt.Table([1.2, bump, *noise[0]], [1, bump, *noise[1]]).convex


@pytest.mark.parametrize("phase", [0, 0.001, 0.3])
def test_a_fault_between_the_samples_is_found(phase):
    def limacon(bump):
        cos, sin = np.array([1, bump]) * [np.cos([phase, 2 * phase]), np.sin([phase, 2 * phase])]
        return bt.Table(cos, cos, x_sin=-sin, y_cos=sin, allow_nonconvex=True)

    assert limacon(0.25 - 1e-9).convex
    assert not limacon(0.25 + 1e-9).convex
    assert not limacon(0.5 - 1e-6).convex
    with pytest.raises(ValueError, match="turns 2 times"):
        limacon(0.5 + 1e-6)


def test_the_first_crossing_is_named():
    with pytest.raises(ValueError, match=r"meets itself near theta = 0\.182 and 0\.817"):
        bt.Table([1], [1, 0, 3], allow_nonconvex=True)
