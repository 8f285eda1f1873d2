"""DataFrames as CSV files, whose doubles read back exactly."""

import io
from pathlib import Path

import numpy as np
import pandas as pd

from billiard_tangles.support.files import PathLike, atomic_path


def write_frame(frame: pd.DataFrame, path: PathLike) -> None:
    # Under NumPy's legacy print options, pandas would write 12 digits.
    with atomic_path(path) as draft, np.printoptions(legacy=False):
        frame.to_csv(draft, index=False, lineterminator="\n")


def read_frame(path: PathLike) -> pd.DataFrame:
    """The table in a file, or ValueError if that is empty or ends within a line."""
    content = Path(path).read_bytes()
    if not content.strip():
        raise ValueError(f"{path} is empty")
    if not content.endswith((b"\n", b"\r")):
        # The first digits of a number would pass for the number.
        raise ValueError(f"{path} is cut short: its last line has no end")
    try:
        frame = pd.read_csv(io.BytesIO(content))
    except ValueError as error:
        raise ValueError(f"{path} is not a readable CSV file: {error}") from error
    if "table" in frame:
        # A table may be called 1.10 or NA.
        frame["table"] = pd.read_csv(io.BytesIO(content), dtype=str, na_filter=False)["table"]
    return frame
