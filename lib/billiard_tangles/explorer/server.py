"""The web application: the page's three files, and one socket for each tab."""

import asyncio
from contextlib import suppress
from importlib.resources import files

from aiohttp import WSCloseCode, web
from aiohttp.typedefs import Handler

from billiard_tangles.explorer import limits
from billiard_tangles.explorer.engine import Engine
from billiard_tangles.explorer.guard import add_headers, guard
from billiard_tangles.explorer.presets import Presets
from billiard_tangles.explorer.tab import Tab

# These are all that is ever read from the disk, and they are read before the first request.
FILES = {
    "/": ("index.html", "text/html"),
    "/explorer.js": ("explorer.js", "text/javascript"),
    "/explorer.css": ("explorer.css", "text/css"),
}
# A tab that has not answered a ping within half of this is gone, as after a broken tunnel.
HEARTBEAT_SECONDS = 60
CLOSING_SECONDS = 1
# The first picture is drawn by then.
WARM_UP_SECONDS = 0.7


def application(token: str, presets: Presets) -> web.Application:
    engine = Engine(presets.points)
    sockets: set[web.WebSocketResponse] = set()
    welcome = {
        "presets": presets.listed,
        "limits": {name: value for name, value in vars(limits).items() if name.isupper()},
    }

    async def connect(request: web.Request) -> web.StreamResponse:
        if len(sockets) >= limits.MAX_TABS:
            raise web.HTTPServiceUnavailable(text=f"At most {limits.MAX_TABS} tabs may be open.")
        socket = web.WebSocketResponse(
            heartbeat=HEARTBEAT_SECONDS, compress=False, max_msg_size=limits.MAX_REQUEST_BYTES
        )
        sockets.add(socket)
        try:
            await socket.prepare(request)
            asyncio.get_running_loop().call_later(WARM_UP_SECONDS, engine.warm_up)
            await Tab(socket, engine).serve({"welcome": welcome})
        finally:
            sockets.discard(socket)
        return socket

    async def stop(_: web.Application) -> None:
        # A tab that has stopped reading would never take its farewell.
        with suppress(TimeoutError):
            async with asyncio.timeout(CLOSING_SECONDS):
                code = WSCloseCode.GOING_AWAY
                await asyncio.gather(*(each.close(code=code) for each in sockets if each.prepared))
        engine.close()

    app = web.Application(middlewares=[guard(token)], client_max_size=limits.MAX_REQUEST_BYTES)
    app.add_routes(web.get(path, _file(*file, token)) for path, file in FILES.items())
    app.add_routes([web.get("/socket", connect)])
    app.on_response_prepare.append(add_headers)
    app.on_shutdown.append(stop)
    return app


def _file(name: str, media_type: str, token: str) -> Handler:
    text = files("billiard_tangles.explorer").joinpath("page", name).read_text(encoding="utf-8")
    text = text.replace("TOKEN", token) if media_type == "text/html" else text

    async def serve(_: web.Request) -> web.Response:
        return web.Response(text=text, content_type=media_type)

    return serve
