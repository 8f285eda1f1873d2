import errno
import itertools
import json
import os
import platform
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import billiard_tangles as bt
from billiard_tangles.bounce import lanes
from billiard_tangles.support import compiled
from billiard_tangles.support.cache import PACKAGE

PROBE = """
import json, re, billiard_tangles as bt
state = [both[0] for both in bt.paper_table("C").step([0.3, 0.3], 0.99, bounces=3)]
from billiard_tangles.bounce.kernel import fly
code = fly.inspect_asm(fly.signatures[0])
counts = {kind: len(re.findall(rf"(mul|madd...){kind}", code)) for kind in ("pd", "sd")}
print(json.dumps({"state": state, "wide": "ymm" in code, **counts}))
"""


def probe(code, cache, **environment):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)} | environment
    return json.loads(subprocess.check_output([sys.executable, "-c", code], env=environment))


@pytest.mark.skipif(platform.machine() != "x86_64", reason="reads x86 assembly")
def test_the_kernel_is_vectorised_and_right_without_avx(tmp_path):
    plain = probe(PROBE, tmp_path, NUMBA_CPU_NAME="x86-64", NUMBA_CPU_FEATURES="+sse2")
    assert not plain["wide"]
    assert plain["pd"] > 3 * plain["sd"] > 0
    assert plain["state"] == pytest.approx(
        bt.paper_table("C").step(0.3, 0.99, bounces=3), abs=1e-14
    )


@pytest.mark.slow
def test_any_copy_reuses_the_cache_until_a_callee_in_another_file_changes(tmp_path):
    code = """
import billiard_tangles as bt
from billiard_tangles.bounce.patches import jet, unit_patches
jet(unit_patches(bt.paper_table("C").wall), 0.3)
print(len(jet.stats.cache_hits))
"""
    hits = []
    for place in ("an environment é", "another"):
        copy = shutil.copytree(PACKAGE, tmp_path / place / PACKAGE.name)
        hits.append(probe(code, tmp_path, PYTHONPATH=str(copy.parent)))
    callee = copy / Path(lanes.__file__).relative_to(PACKAGE)
    callee.write_text(callee.read_text() + "SETTLED /= 2\n")
    hits.append(probe(code, tmp_path, PYTHONPATH=str(copy.parent)))
    assert hits == [0, 1, 0]


def test_a_cached_kernel_runs_without_what_compiling_imports():
    code = """
import sys, billiard_tangles as bt
print(bt.paper_table("C").step(0.3, 0.99), "numba.np.linalg" in sys.modules)
"""
    expected = bt.paper_table("C").step(0.3, 0.99)
    output = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert output == f"{expected} False\n"


KERNEL = """
from billiard_tangles.support.compiled import jit

@jit
def triple(x):
    return 3 * x
"""


def flip_a_byte(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [lambda _: b"", lambda content: content[:-50], flip_a_byte])
def test_a_damaged_cache_is_compiled_again_and_repaired(suffix, damage, tmp_path, monkeypatch):
    def is_cached():
        triple = runpy.run_path(str(tmp_path / "kernel.py"), run_name=__name__)["triple"]
        assert triple(2) == 6
        return bool(triple.stats.cache_hits)

    monkeypatch.setattr(compiled, "_cache_folder", lambda _: tmp_path)
    (tmp_path / "kernel.py").write_text(KERNEL)
    assert [is_cached(), is_cached()] == [False, True]
    [file] = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert [is_cached(), is_cached()] == [False, True]


@pytest.mark.parametrize("suffix", [".nbi", ".nbc"])
@pytest.mark.parametrize("good_reads", [0, 1])
def test_a_read_error_costs_only_time(suffix, good_reads, tmp_path, monkeypatch):
    def triple(x):
        return runpy.run_path(str(tmp_path / "kernel.py"), run_name=__name__)["triple"](x)

    def going_stale(path, mode="r", *arguments, **options):
        if str(path).endswith(suffix) and next(reads) >= good_reads:
            raise OSError(errno.ESTALE, "Stale file handle")
        return plain_open(path, mode, *arguments, **options)

    monkeypatch.setattr(compiled, "_cache_folder", lambda _: tmp_path)
    (tmp_path / "kernel.py").write_text(KERNEL)
    assert triple(2) == 6
    reads, plain_open = itertools.count(), open
    monkeypatch.setattr("builtins.open", going_stale)
    monkeypatch.setattr("io.open", going_stale)
    assert triple(3) == 9
    assert next(reads)
