"""Who may talk to the server. Every user of a shared computer can reach its port."""

import re
import secrets

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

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


def guard(token: str) -> Middleware:
    """The token travels in each address, since a cookie would be sent to every port of a host."""

    @web.middleware
    async def guarded(request: web.Request, handler: Handler) -> web.StreamResponse:
        if refusal := _refusal(request, token):
            return web.Response(status=403, text=refusal)
        return await handler(request)

    return guarded


async def add_headers(_: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)


def _refusal(request: web.Request, token: str) -> str | None:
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
