import re
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
MINORS = [int(minor) for minor in re.findall(r"Python :: 3\.(\d+)", str(PROJECT["classifiers"]))]
FIRST, LAST = MINORS[0], MINORS[-1]
LISTED = ", ".join(f"3.{minor}" for minor in MINORS[:-1]) + f" or 3.{LAST}"


def test_the_classifiers_list_the_required_pythons():
    assert PROJECT["requires-python"] == f">=3.{FIRST},<3.{LAST + 1}"
    assert list(range(FIRST, LAST + 1)) == MINORS


@pytest.mark.parametrize(
    ("file", "statement"),
    [
        ("set-up", f"(3, {FIRST}) <= sys.version_info < (3, {LAST + 1})"),
        ("set-up", f"Python {LISTED}"),
        ("environment.yml", f"python {PROJECT['requires-python']}"),
        ("docs/install.md", f"Python {LISTED}"),
        ("README.md", f"Python 3.{FIRST} to 3.{LAST}"),
    ],
)
def test_every_file_names_the_same_pythons(file, statement):
    assert statement in (ROOT / file).read_text(encoding="utf-8")
