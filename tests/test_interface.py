import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import flint
import pytest

import billiard_tangles as bt

MANUAL = (Path(__file__).parents[1] / "docs" / "library.md").read_text(encoding="utf-8")


def test_every_public_name_loads_and_is_in_the_manual():
    for module in (bt, bt.plot):
        for name in set(module.__all__) - {"__version__"}:
            assert getattr(module, name)
            assert re.search(rf"`(bt\.)?{name}[(`]", MANUAL), name


@pytest.mark.parametrize(
    "call",
    [
        lambda wrong: bt.classify(wrong, 0, 0),
        lambda wrong: bt.refine_orbit(wrong, 0, 0, 2),
        lambda wrong: bt.birkhoff_orbits(wrong, 1, 2),
        lambda wrong: bt.local_manifold(wrong, "stable"),
        bt.measure_chaos,
        bt.poincare_section,
        bt.find_orbits,
        bt.last_circle,
        lambda wrong: bt.invariant_circle(wrong, 2**-1.5),
        lambda wrong: bt.flux(wrong, 0.5),
        lambda wrong: bt.breakup(wrong, 2**-1.5, interval=(0, 1)),
        lambda wrong: bt.follow_orbits(wrong, interval=(0, 1)),
        bt.grow_manifold,
        bt.find_homoclinics,
        bt.find_tangle,
        bt.prove_chaos,
        bt.prove_orbits,
        bt.load,
    ],
)
def test_an_argument_of_the_wrong_type_is_bad_input(call):
    with pytest.raises(ValueError, match=r"not (int|3)"):
        call(3)


def test_threads_do_not_share_a_precision():
    def residue(period):
        return bt.birkhoff_orbits(bt.paper_table("A"), 1, period)[0].residue

    periods, before = [5, 120, 30, 200] * 2, flint.ctx.prec
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(residue, periods)) == [*map(residue, periods[:4])] * 2
    assert flint.ctx.prec == before
