"""`billiard-tangles explore`: listens on this computer alone, and opens the page."""

import asyncio
import os
import secrets
import signal
import socket
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from billiard_tangles.workflow.runner import use_one_blas_thread

if TYPE_CHECKING:
    from billiard_tangles.workflow.config.schema import Settings

LOOPBACK = "127.0.0.1"
# A browser sends the cookies of every other program on this host, up to about this much.
MAX_HEADER_BYTES = 1 << 18


def explore(config: Path | None, port: int, *, open_browser: bool) -> int:
    """Serve until Ctrl-C or SIGTERM."""
    use_one_blas_thread()
    try:
        settings = _settings(config) if config else None
    except ValueError as error:
        return _refuse(str(error))
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        cause = os.strerror(error.errno or 0)
        return _refuse(f"cannot listen on port {port}: {cause}. --port 0 takes a free one")

    # The port is open, so a browser can start up while the library loads.
    token = secrets.token_urlsafe(32)
    address = f"http://{LOOPBACK}:{listener.getsockname()[1]}/?token={token}"
    print(f"The explorer is at {address}\nPress Ctrl-C to stop it.", flush=True)
    with listener, ExitStack() as stack:
        if open_browser:
            _open_privately(address, Path(stack.enter_context(tempfile.TemporaryDirectory())))
        asyncio.run(_serve(listener, token, settings))
    return 0


def _settings(config: Path) -> "Settings":
    from billiard_tangles.workflow.config.load import load_settings
    from billiard_tangles.workflow.paths import DEFAULT_CONFIG

    return load_settings([config], {}, DEFAULT_CONFIG)


def _refuse(cause: str) -> int:
    print(f"error: {cause}", file=sys.stderr)
    return 1


async def _serve(listener: socket.socket, token: str, settings: "Settings | None") -> None:
    from aiohttp import web

    from billiard_tangles.explorer.presets import presets_of
    from billiard_tangles.explorer.reports import route_reports
    from billiard_tangles.explorer.server import application

    route_reports()
    # A short answer waits this long for Python's lock at each of its many calls of NumPy.
    sys.setswitchinterval(0.001)
    app = application(token, presets_of(settings))
    # A log of requests would hold the token.
    runner = web.AppRunner(
        app, access_log=None, shutdown_timeout=1, max_field_size=MAX_HEADER_BYTES
    )
    await runner.setup()
    terminated = asyncio.Event()
    asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, terminated.set)
    try:
        await web.SockSite(runner, listener).start()
        await terminated.wait()
    finally:
        await runner.cleanup()


def _open_privately(address: str, folder: Path) -> None:
    """Through a file that only this user can read: all users see a browser's arguments."""
    page = folder / "explorer.html"
    page.write_text(f'<!doctype html><meta http-equiv="refresh" content="0; url={address}">')
    # With no terminal, a text browser is neither chosen nor able to take over this one.
    environment = {name: value for name, value in os.environ.items() if name != "TERM"}
    nowhere: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    command = [sys.executable, "-I", "-m", "webbrowser", page.as_uri()]
    subprocess.Popen(command, env=environment, start_new_session=True, **nowhere)
