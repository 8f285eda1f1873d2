"""The web application: the page's three files, and one socket for each tab.

Every user of a shared computer can reach its port, so a guard checks each request first.
"""

import asyncio
import re
import secrets
from contextlib import suppress
from importlib.resources import files

from aiohttp import WSCloseCode, web
from aiohttp.typedefs import Handler

from billiard_tangles.explorer import limits
from billiard_tangles.explorer.engine import Engine
from billiard_tangles.explorer.presets import Presets
from billiard_tangles.explorer.tab import Tab
from billiard_tangles.explorer.walls import PAGE_FORMS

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

# Any port, since a tunnel may change it. Another name would be a site that points itself here.
_OWN_HOST = re.compile(r"(localhost|127\.0\.0\.1)(:[0-9]{1,5})?", re.IGNORECASE)

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
        "img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


def application(token: str, presets: Presets) -> web.Application:
    engine = Engine(presets.points)
    sockets: set[web.WebSocketResponse] = set()
    welcome = {
        "presets": presets.listed,
        "forms": PAGE_FORMS,
        "limits": {name: value for name, value in vars(limits).items() if name.isupper()},
    }

    @web.middleware
    async def guard(request: web.Request, handler: Handler) -> web.StreamResponse:
        if refusal := _refusal(request, token):
            return web.Response(status=403, text=refusal)
        return await handler(request)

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

    app = web.Application(middlewares=[guard], client_max_size=limits.MAX_REQUEST_BYTES)
    app.add_routes(web.get(path, _file(*file, token)) for path, file in FILES.items())
    app.add_routes([web.get("/socket", connect)])
    app.on_response_prepare.append(_add_headers)
    app.on_shutdown.append(stop)
    return app


def _file(name: str, media_type: str, token: str) -> Handler:
    text = files("billiard_tangles.explorer").joinpath("page", name).read_text(encoding="utf-8")
    text = text.replace("TOKEN", token) if media_type == "text/html" else text

    async def serve(_: web.Request) -> web.Response:
        return web.Response(text=text, content_type=media_type)

    return serve


def _refusal(request: web.Request, token: str) -> str | None:
    """The token travels in each address, since a cookie would be sent to every port of a host."""
    headers = request.headers
    host = headers.get("Host", "")
    # A request may also name its host in its first line.
    if not _OWN_HOST.fullmatch(host) or not request.raw_path.startswith("/"):
        return "The explorer answers only as localhost or 127.0.0.1."
    own_origin = f"http://{host}".lower()
    # A browser names no origin when another site loads a script, but it still says whose it is.
    is_embedded = headers.get("Sec-Fetch-Dest", "empty") != "document"
    is_foreign = headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
    if headers.get("Origin", own_origin).lower() != own_origin or (is_foreign and is_embedded):
        return "The explorer answers only its own page."
    given = request.query.get("token", "").encode(errors="replace")
    if not secrets.compare_digest(given, token.encode()):
        return "The token is missing or wrong. Open the whole address that the explorer printed."
    return None


async def _add_headers(_: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)
