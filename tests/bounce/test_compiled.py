import json
import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import billiard_tangles as bt

PROBE = """
import json, re, billiard_tangles as bt
state = bt.paper_table("C").step(0.3, 0.99, bounces=3)
from billiard_tangles.bounce.kernel import fly
code = "" if fly.stats.cache_hits else fly.inspect_asm(fly.signatures[0])
counts = {kind: len(re.findall(rf"(mul|madd...){kind}", code)) for kind in ("pd", "sd")}
print(json.dumps({"state": state, "cached": not code, "wide": "ymm" in code, **counts}))
"""


def probe(cache, **environment):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)} | environment
    return json.loads(subprocess.check_output([sys.executable, "-c", PROBE], env=environment))


@pytest.mark.skipif(platform.machine() != "x86_64", reason="reads x86 assembly")
def test_the_kernel_is_vectorised_and_right_without_avx(tmp_path):
    plain = probe(tmp_path, NUMBA_CPU_NAME="x86-64", NUMBA_CPU_FEATURES="+sse2")
    assert not plain["wide"]
    assert plain["pd"] > 3 * plain["sd"] > 0
    assert plain["state"] == pytest.approx(
        bt.paper_table("C").step(0.3, 0.99, bounces=3), abs=1e-14
    )


@pytest.mark.slow
def test_the_cache_is_reused_until_a_callee_in_another_file_changes(tmp_path):
    copy = shutil.copytree(Path(bt.__file__).parent, tmp_path / "lib" / "billiard_tangles")
    runs = [probe(tmp_path, PYTHONPATH=str(copy.parent)) for _ in range(2)]
    callee = copy / "bounce" / "first_hit.py"
    callee.write_text(callee.read_text().replace("math.pi / 4", "math.pi / 5"))
    runs.append(probe(tmp_path, PYTHONPATH=str(copy.parent)))
    assert [run["cached"] for run in runs] == [False, True, False]
