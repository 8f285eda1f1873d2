import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

PROOF = Path(__file__).parent / "released" / "version_1" / "proofs" / "period_02.json"
COMMAND = [sys.executable, "-c", "from billiard_tangles.cli import main; raise SystemExit(main())"]
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}


@pytest.mark.parametrize("arguments", [["verify", PROOF, "missing.json"], ["init"], ["--help"]])
def test_a_closed_pipe_ends_a_command_quietly(arguments, tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer) as closed:
        ended = subprocess.run(
            [*COMMAND, *arguments], stdout=closed, stderr=subprocess.PIPE, cwd=tmp_path
        )
    assert (ended.returncode, ended.stderr) == (141, b"")


def test_ctrl_c_ends_a_command_quietly_and_by_its_signal():
    def heed_ctrl_c():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    arguments = [*COMMAND, "verify", *[PROOF.name] * 10_000]
    with subprocess.Popen(arguments, cwd=PROOF.parent, preexec_fn=heed_ctrl_c, **PIPES) as process:
        assert process.stdout.readline().endswith(b": PROVED\n")
        process.send_signal(signal.SIGINT)
        printed, errors = process.communicate(timeout=60)
    assert (process.returncode, errors) == (-signal.SIGINT, b"")
    assert b"NOT PROVED" not in printed


def test_a_theorem_prints_in_any_encoding(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    assert b"entropy is at least" in subprocess.check_output([*COMMAND, "verify", PROOF])
