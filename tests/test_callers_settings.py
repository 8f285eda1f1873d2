"""No result depends on the caller's settings, and no call changes them."""

import decimal
import inspect
import json
import re
import subprocess
import sys
import threading
import warnings
from contextlib import contextmanager
from pathlib import Path

import flint
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import billiard_tangles as bt
from billiard_tangles.paper.tables import amplified_table
from billiard_tangles.proofs.certificate import Certificate
from billiard_tangles.storage.frames import write_frame
from billiard_tangles.storage.tabular import Column, csv_table, markdown_table
from billiard_tangles.support.arrays import ignoring_underflow
from billiard_tangles.support.progress import silenced, watched_by
from billiard_tangles.transport.greene import residue_of
from billiard_tangles.workflow.config.sweeps import SweepSettings
from tables import FAMILIES, GOLDEN

PROOF = Path(__file__).parent / "released" / "version_1" / "proofs" / "period_02.json"
NO_ARITHMETIC = {"house_style", "paper_table"}


@contextmanager
def odd_decimals(traps):
    odd = decimal.Context(3, decimal.ROUND_UP, -2, 2, capitals=0, clamp=1, traps=traps)
    defaults = decimal.DefaultContext
    before = defaults.copy()
    fields = ("prec", "rounding", "Emin", "Emax", "capitals", "clamp", "traps")
    try:
        for field in fields:
            setattr(defaults, field, getattr(odd, field))
        with decimal.localcontext(odd):
            yield
    finally:
        for field in fields:
            setattr(defaults, field, getattr(before, field))


@contextmanager
def odd_libraries():
    digits = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(640)
    try:
        with (
            flint.ctx.workprec(2),
            np.errstate(all="raise"),
            np.printoptions(legacy="1.13", precision=2),
            pd.option_context("display.precision", 2),
            xr.set_options(keep_attrs=False, arithmetic_broadcast=False),
        ):
            yield
    finally:
        sys.set_int_max_str_digits(digits)


def theorem(_):
    document = json.loads(PROOF.read_bytes())
    # A weak bound prints with an exponent, and these integers are as long as the format allows.
    document["mu"] = [10**9 + 1, 10**9]
    text = json.dumps(document).replace("[1000000001, 1000000000]", "[1000000001@, 1000000000@]")
    certificate = Certificate(text.replace("@", "0" * 680).encode())
    assert "9.99999E-10 per bounce" in str(certificate)
    return str(certificate), repr(certificate), certificate.entropy_lower_bound


def orbit_proof(_):
    certificate = bt.prove_orbits(bt.birkhoff_orbits(bt.paper_table("A"), 1, 30))
    assert "residue in [-2.24002E-20, -2.24001E-20]" in str(certificate)
    return str(certificate), certificate._data, certificate.frame.values.tolist()


def family_proof(_):
    certificate = bt.prove_chaos(FAMILIES["oval"], interval=(0.1234, 0.1235))
    return str(certificate), repr(certificate), certificate._data


def coefficients(_):
    with pytest.raises(ValueError, match="must be a real number"):
        bt.Table(["one"], [1])
    table = bt.Table([12345.6789, "1.23456e-7", 1e-100], [10000])
    return repr(table), repr(amplified_table(table)), table.curvature(1e-310)


def sweep(_):
    settings = SweepSettings(
        table={"x_cos": ["1.23456"], "y_sin": [1]},
        perturbation={"x_cos": [0, "1.23456e-7"]},
        range={"start": "0.12345", "stop": "12345", "count": "1e1"},
    )
    return settings.members, settings.family


def tables(folder):
    rows = [{"a": decimal.Decimal("1.2341e-7"), "b": np.float64(1 / 3)}]
    columns = [Column("a", "A", ".2e"), Column("b", "B")]
    write_frame(pd.DataFrame({"b": [1 / 3]}), folder / "b.csv")
    return csv_table(rows, columns), markdown_table(rows, columns), (folder / "b.csv").read_text()


def dynamics(_):
    table = bt.paper_table("E")
    chart = bt.local_manifold(bt.refine_orbit(table, 0, 0, 2), "stable", order=300, scale=0.01)
    results = [
        table.step(1e-310, 0.1, bounces=3),
        bt.classify(table, 0.1, 0.9, bounces=5000).frequency,
        bt.measure_chaos(table, samples=20, max_bounces=3000).to_array(),
        bt.poincare_section(table, orbits=3, bounces=9).theta,
        chart.coefficients,
        bt.grow_manifold(chart, bounces=1).theta,
    ]
    return [np.asarray(result).tolist() for result in results]


def orbits(_):
    ellipse = bt.Table([2], [1])
    results = [
        bt.find_orbits(ellipse, max_period=30).frame.length,
        bt.birkhoff_orbits(ellipse, 99, 199)[0].theta,
        bt.refine_orbit(bt.paper_table("E"), 0.6504, 0.8474, 11).theta,
    ]
    return [np.asarray(result).tolist() for result in results]


def transport(_):
    residue_of.cache_clear()
    table, family = bt.paper_table("E"), FAMILIES["limacon"]
    circle = bt.invariant_circle(table, GOLDEN / 5)
    results = [
        [circle(1e-310), circle.caustic(0.2)],
        circle.mean_length,
        bt.invariant_circle(table.ellipse, 0.49 + GOLDEN / 100).caustic(0.1),
        bt.flux(table, 2**-1.5),
        bt.breakup(family, GOLDEN, interval=(0.05, 0.2), max_period=150),
        bt.follow_orbits(family, interval=(0.2, 0.21), max_period=2).bifurcations.parameter,
    ]
    return [np.asarray(result).tolist() for result in results]


@pytest.mark.parametrize(
    "output",
    [theorem, orbit_proof, family_proof, coefficients, sweep, tables, dynamics, orbits, transport],
)
def test_no_output_depends_on_them(output, tmp_path):
    expected = output(tmp_path)
    with odd_decimals([]):
        assert output(tmp_path) == expected
    with odd_decimals([*decimal.Context().traps]), odd_libraries():
        assert output(tmp_path) == expected


@pytest.mark.parametrize("module", [bt, bt.plot])
def test_every_public_function_is_kept_from_numpys_traps(module):
    guard = ignoring_underflow(print).__code__
    public = (getattr(module, name) for name in module.__all__ if name not in NO_ARITHMETIC)
    assert [f.__name__ for f in public if inspect.isfunction(f) and f.__code__ is not guard] == []


def test_only_one_module_speaks_to_pythons_warnings():
    """The explorer's server has a process of its own, and routes them to its pages."""
    root = Path(bt.__file__).parent
    uses = re.compile(r"^ *(import|from) warnings\b", re.MULTILINE)
    found = {
        p.relative_to(root).as_posix()
        for p in root.rglob("*.py")
        if uses.search(p.read_text("utf-8"))
    }
    assert {name for name in found if not name.startswith("explorer/")} == {"support/progress.py"}
    assert len(found) == 2


def test_following_orbits_never_changes_the_warning_filters():
    before, during = [*warnings.filters], []
    with watched_by(lambda *_: during.append(warnings.filters == before)):
        bt.follow_orbits(FAMILIES["limacon"], (0.1, 0.101), max_period=2)
    assert during and all(during)


def test_a_silenced_block_leaves_other_threads_their_warnings():
    def far_guess():
        bt.refine_orbit(bt.paper_table("A"), [0, 0.5], [0, 0.3], 2)

    with pytest.warns(RuntimeWarning, match="from the guess") as caught, silenced():
        far_guess()
        other = threading.Thread(target=far_guess)
        other.start()
        other.join()
    assert [warning.filename for warning in caught] == [__file__]


PROGRAM = """
import io, multiprocessing, os, sys, threading, time
import numba, numpy as np
import billiard_tangles as bt
from billiard_tangles.support.compiled import thread_count
from billiard_tangles.support.precision import precision

class Terminal(io.StringIO):
    def isatty(self):
        return True

def work():
    table = bt.paper_table("A")
    bt.refine_orbit(table, 0, 0, 2)
    return bt.classify(table, np.linspace(0, 1, 2000), 0.5)

sys.stderr = Terminal()
expected = work()
sys.stderr = sys.__stderr__
assert threading.active_count() == 1
multiprocessing.set_start_method("spawn")

def hold_arb():
    with precision(100):
        held.set()
        time.sleep(0.2)

held = threading.Event()
threading.Thread(target=hold_arb).start()
held.wait()
fork = multiprocessing.get_context("fork")
child = fork.Process(target=lambda: sys.exit(not work().equals(expected)), daemon=True)
child.start()
child.join(60)
assert child.exitcode == 0

assert thread_count() == 3
numba.set_num_threads(2)
assert thread_count() == 2
"""


def test_processes_and_threads_stay_the_callers_to_choose(monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "3")
    subprocess.run([sys.executable, "-c", PROGRAM], check=True)
