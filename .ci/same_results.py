"""Checks that two results folders hold the same files, with identical numbers."""

import argparse
import sys
from pathlib import Path

import xarray as xr


def result_names(folder: Path) -> set[Path]:
    names = {path.relative_to(folder) for path in folder.rglob("*") if path.is_file()}
    return {name for name in names if name.parts[0] not in ("logs", ".stamps", "set_aside")}


def same_file(first: Path, second: Path) -> bool:
    if first.suffix != ".nc":
        return first.read_bytes() == second.read_bytes()
    with xr.open_datatree(first) as one, xr.open_datatree(second) as other:
        return one.identical(other)


def differences(folder: Path, reference: Path, *, subset: bool = False) -> list[str]:
    found, expected = result_names(folder), result_names(reference)
    faults = [] if found else [f"{folder} holds no results"]
    faults += [f"{name} is extra" for name in found - expected]
    faults += [f"{name} is missing" for name in expected - found if not subset]
    faults += [
        f"{name} differs"
        for name in found & expected
        if not same_file(folder / name, reference / name)
    ]
    return sorted(faults)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("reference", type=Path)
    parser.add_argument("--subset", action="store_true", help="the folder may lack some results")
    options = parser.parse_args()
    if faults := differences(options.folder, options.reference, subset=options.subset):
        sys.exit("\n".join(faults))
    print(f"{len(result_names(options.folder))} results in {options.folder} are identical")
