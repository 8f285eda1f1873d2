"""What passes between a page and the server: requests in JSON, and replies in MessagePack.

A reply has its request's `id`, and one of `answer`, `progress`, `compiling`, `note` and `end`. The
last is null, or the reason of a failure.
"""

import json
from typing import Annotated, Any, Literal

import msgpack
import numpy as np
from pydantic import Field, TypeAdapter, ValidationError

from billiard_tangles.explorer.answers import chaos as portrait
from billiard_tangles.explorer.answers import export, launch, orbits, wall
from billiard_tangles.explorer.answers import periodic as structure
from billiard_tangles.explorer.scene import Part
from billiard_tangles.explorer.walls import WallFields

Id = Annotated[int, Field(ge=0, lt=2**53)]  # the whole numbers that JavaScript holds exactly

# Extension types of MessagePack, which web/src/server/connection.ts reads as typed arrays.
_ARRAY_CODES = {"f": (1, "<f8"), "u": (2, "u1"), "i": (3, "<i4")}


class MakeTable(Part):
    """Questions then name the table by this request's `id`."""

    action: Literal["make"]
    id: Id
    wall: WallFields


class Ask(Part):
    action: Literal["ask"]
    id: Id
    table: Id
    question: Annotated[
        wall.Locate
        | launch.Launch
        | portrait.Portrait
        | portrait.Measure
        | orbits.Trajectory
        | orbits.Averages
        | orbits.WholeCatalog
        | orbits.Nearest
        | orbits.Periodic
        | structure.Manifolds
        | structure.Lobes
        | structure.InvariantCircle
        | structure.Proof
        | export.Export,
        Field(discriminator="kind"),
    ]


class Cancel(Part):
    action: Literal["cancel"]
    id: Id


Request = MakeTable | Ask | Cancel
_REQUEST: TypeAdapter[Request] = TypeAdapter(Annotated[Request, Field(discriminator="action")])


class BadRequest(ValueError):
    def __init__(self, cause: str, id: int | None) -> None:
        super().__init__(cause)
        self.id = id


def read_request(text: str | bytes) -> Request:
    try:
        return _REQUEST.validate_json(text)
    except ValidationError as errors:
        error = errors.errors()[0]
        place = ".".join(map(str, error["loc"][2:]))
        cause = error["msg"].removeprefix("Value error, ")
        raise BadRequest(f"{place or 'request'}: {cause}"[:500], _id_of(text)) from None


def packed(reply: dict[str, Any]) -> bytes:
    return msgpack.packb(reply, default=_plain, unicode_errors="replace")


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    code, kind = _ARRAY_CODES[value.dtype.kind]
    return msgpack.ExtType(code, value.astype(kind).tobytes())


def _id_of(text: str | bytes) -> int | None:
    try:
        return TypeAdapter(Id).validate_python(json.loads(text)["id"])
    except (ValueError, TypeError, KeyError, RecursionError):
        return None
