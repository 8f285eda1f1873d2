"""Each kind and version that the package declares has a sample here, and a row in the manual."""

import json
import re
from pathlib import Path

import xarray as xr

from billiard_tangles.explorer import archive
from billiard_tangles.proofs.check import checker, form
from billiard_tangles.storage.formats import FORMATS
from billiard_tangles.workflow.paths import ROOT

FOLDER = Path(__file__).parent
FIRST_WITH_A_KIND = 3


def declared():
    """By format and kind, each version that is or once was written."""
    address = (ROOT / "web/src/state/address.ts").read_text(encoding="utf-8")
    latest = {("NetCDF", kind): layout.version for kind, layout in FORMATS.items()}
    latest["Zip", "billiard-data.zip"] = archive.FORMAT_VERSION
    latest["Address", "#…"] = int(re.search(r"const VERSION = (\d+);", address)[1])
    versions = {name: set(range(1, last + 1)) for name, last in latest.items()}
    for kind in checker.READERS:
        versions["Certificate", kind] = set(range(FIRST_WITH_A_KIND, form.VERSION + 1))
    versions["Certificate", "table"] |= set(range(1, FIRST_WITH_A_KIND))
    return {(*name, version) for name, each in versions.items() for version in each}


def sampled():
    for path in FOLDER.rglob("*.nc"):
        with xr.open_dataset(path) as data:
            yield "NetCDF", data.attrs["format"], data.attrs["format_version"]
    for path in FOLDER.rglob("*.json"):
        if "failure" not in (document := json.loads(path.read_bytes())):
            yield "Certificate", document.get("kind", "table"), document["version"]
    for suffix, name in {"zip": ("Zip", "billiard-data.zip"), "txt": ("Address", "#…")}.items():
        for path in FOLDER.glob(f"explorer/version_*.{suffix}"):
            yield *name, int(path.stem.removeprefix("version_"))


def test_each_has_a_sample():
    assert set(sampled()) == declared(), "README.md in this folder says how to add a sample"


def test_the_manual_lists_each():
    page = (ROOT / "docs/formats.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (\w+) \| `(\S+)` \| ([\d, ]+) \|", page, re.MULTILINE)
    assert {(*name, int(n)) for *name, listed in rows for n in listed.split(",")} == declared()
