"""NetCDF attributes in types that every reader has.

R has no 64-bit integer, and older readers have no NC_STRING.
"""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

# Lists the attributes that were too large for 32 bits, and so are stored as their digits.
AS_TEXT = "integers_as_text"


def narrowed(attributes: Mapping[Any, Any]) -> dict[Any, Any]:
    """The attributes to store, with no 64-bit integer among them, and text as NC_CHAR."""
    stored, as_text = dict(attributes), []
    for name, value in attributes.items():
        array = np.asarray(value)
        if isinstance(value, str):
            stored[name] = value.encode(errors="backslashreplace")
        elif array.dtype.kind in "iu" and array.itemsize == 8:
            if (array.astype(np.int32) == array).all():
                stored[name] = array.astype(np.int32)[()]
            else:
                stored[name] = json.dumps(array.tolist())
                as_text.append(name)
    return stored | ({AS_TEXT: json.dumps(as_text)} if as_text else {})


def widened(stored: Mapping[Any, Any]) -> dict[Any, Any]:
    """The inverse of `narrowed`. A count of 32 bits would overflow in the reader's arithmetic."""
    attributes = {
        name: value.astype(np.int64) if np.asarray(value).dtype == np.int32 else value
        for name, value in stored.items()
    }
    for name in json.loads(attributes.pop(AS_TEXT, "[]")):
        attributes[name] = np.array(json.loads(stored[name]))[()]
    return attributes
