"""One open page: its requests, the jobs that they start, and the tables that it has made.

Requests come as JSON, and replies go as MessagePack. A reply has its request's `id`, and one of
`answer`, `progress`, `compiling`, `note` and `end`. The last is null, or the reason of a failure.
`Ask` lists the questions, and web/src/server/protocol.ts has the page's side of each.
"""

import asyncio
import json
from contextlib import suppress
from typing import Annotated, Any, Literal

import msgpack
import numpy as np
from aiohttp import WSMsgType, web
from pydantic import Field, TypeAdapter, ValidationError

from billiard_tangles.explorer.answers import chaos, orbits, periodic, wall
from billiard_tangles.explorer.engine import Engine
from billiard_tangles.explorer.exports import Export
from billiard_tangles.explorer.limits import MAX_JOBS
from billiard_tangles.explorer.reports import Reply, Reporter, reason_of
from billiard_tangles.explorer.scene import Part
from billiard_tangles.explorer.walls import TypedTable, WallFields, outline_of

Id = Annotated[int, Field(ge=0, lt=2**53)]  # the whole numbers that JavaScript holds exactly

# A page names a table again, unless it is one of the last few that it made or asked about.
KEPT_TABLES = 8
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
        | chaos.Portrait
        | chaos.Measure
        | chaos.Proof
        | orbits.Launch
        | orbits.Trajectory
        | orbits.Averages
        | orbits.InvariantCircle
        | periodic.WholeCatalog
        | periodic.Nearest
        | periodic.Periodic
        | periodic.Manifolds
        | periodic.Lobes
        | Export,
        Field(discriminator="kind"),
    ]


class Cancel(Part):
    action: Literal["cancel"]
    id: Id


Request = MakeTable | Ask | Cancel
_REQUEST: TypeAdapter[Request] = TypeAdapter(Annotated[Request, Field(discriminator="action")])


class Tab:
    def __init__(self, socket: web.WebSocketResponse, engine: Engine) -> None:
        self._socket, self._engine = socket, engine
        self._jobs: dict[int, asyncio.Task[None]] = {}
        self._tables: dict[int, TypedTable] = {}
        self._outbox: asyncio.Queue[bytes] = asyncio.Queue()

    async def serve(self, welcome: Reply) -> None:
        """Until the page closes, which drops all its work."""
        self._post(welcome)
        sending = asyncio.create_task(self._send_all())
        try:
            async for message in self._socket:
                if message.type in (WSMsgType.TEXT, WSMsgType.BINARY):
                    self._receive(message.data)
                    await self._outbox.join()
        finally:
            for task in [*self._jobs.values(), sending]:
                task.cancel()

    def _receive(self, text: str | bytes) -> None:
        try:
            request = _REQUEST.validate_json(text)
        except ValidationError as errors:
            error = errors.errors()[0]
            place = ".".join(map(str, error["loc"][2:])) or "request"
            cause = error["msg"].removeprefix("Value error, ")
            return self._post({"id": _id_of(text), "end": f"{place}: {cause}"[:500]})
        # An id that comes again replaces its job.
        if job := self._jobs.pop(request.id, None):
            job.cancel()
        if isinstance(request, Cancel):
            return None
        if len(self._jobs) >= MAX_JOBS:
            return self._post({"id": request.id, "end": f"a page may have {MAX_JOBS} jobs at once"})
        self._jobs[request.id] = asyncio.create_task(self._run(request))
        return None

    async def _run(self, request: MakeTable | Ask) -> None:
        loop = asyncio.get_running_loop()

        def send(reply: Reply) -> None:
            if not reporter.cancelled.is_set():
                loop.call_soon_threadsafe(self._post, {"id": request.id, **reply})

        reporter = Reporter(send)
        try:
            if isinstance(request, MakeTable):
                reason = await self._make(request, reporter)
            else:
                reason = await self._answer(request, reporter)
        except asyncio.CancelledError:
            reporter.cancelled.set()
            raise
        except Exception as error:
            reason = reason_of(error)
        send({"end": reason})
        del self._jobs[request.id]

    async def _make(self, request: MakeTable, reporter: Reporter) -> str | None:
        def work() -> tuple[TypedTable, Reply]:
            outline = outline_of(request.wall)
            reporter.send({"answer": outline})
            typed = self._engine.table_of(request.wall.model_dump_json())
            return typed, wall.wall_answer(typed) | {"hasVariable": outline["hasVariable"]}

        typed, shape = await self._engine.fit(work, reporter)
        self._keep(request.id, typed)
        reporter.send({"answer": {"table": shape}})
        return None

    async def _answer(self, request: Ask, reporter: Reporter) -> str | None:
        # After a cut, a page names its table again and asks at once.
        if request.table < request.id and (making := self._jobs.get(request.table)):
            await asyncio.wait([making])
        if request.table not in self._tables:
            return "the server no longer has this table: reload the page"
        question, typed = request.question, self._tables[request.table]
        self._keep(request.table, typed)
        if question.lane == "worker":
            question.gather_known(typed)
            return await self._engine.workers.answer(question, typed, reporter.send)
        async for answer in self._engine.in_turns(question.answers(typed), question.lane, reporter):
            self._post({"id": request.id, "answer": answer})
            # Nothing more is computed for a page until it has taken this.
            await self._outbox.join()
        return None

    def _keep(self, name: int, typed: TypedTable) -> None:
        self._tables.pop(name, None)
        self._tables[name] = typed
        if len(self._tables) > KEPT_TABLES:
            del self._tables[next(iter(self._tables))]

    def _post(self, reply: Reply) -> None:
        self._outbox.put_nowait(msgpack.packb(reply, default=_plain, unicode_errors="replace"))

    async def _send_all(self) -> None:
        while True:
            reply = await self._outbox.get()
            with suppress(ConnectionError):
                await self._socket.send_bytes(reply)
            self._outbox.task_done()


def _id_of(text: str | bytes) -> int | None:
    try:
        return TypeAdapter(Id).validate_python(json.loads(text)["id"])
    except (ValueError, TypeError, KeyError, RecursionError):
        return None


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    code, kind = _ARRAY_CODES[value.dtype.kind]
    return msgpack.ExtType(code, value.astype(kind).tobytes())
