"""The command, and the server as its own page talks to it."""

import asyncio
import json
import os
import signal
import socket
import subprocess
import time
from contextlib import asynccontextmanager
from http.client import HTTPConnection
from urllib.parse import urlsplit

import aiohttp
import msgpack
import psutil
import pytest

from billiard_tangles.cli import main
from billiard_tangles.explorer import limits
from explorer_process import COMMAND, explorer

WALL = {"texts": {"x_cos": "1.1, 0.05, 0.00015", "y_sin": "1, 0.035, 0.0001"}}
WHOLE = {"left": 0, "right": 1, "bottom": -1, "top": 1}
GRID = {"coordinates": "theta", "window": WHOLE, "columns": 880, "rows": 660}
ORBIT = {
    "kind": "trajectory",
    "coordinates": "theta",
    "start": {"theta": 0, "r": 0.5},
    "bounces": 9,
}
PROOF = {"kind": "proof", "radius": None}
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "A" * 22 + "==",
}


@pytest.fixture(scope="module")
def served():
    """Not the pages' server, since these tests count its workers."""
    with explorer() as served:
        yield served


def get(served, path, query=None, **headers):
    address = urlsplit(served.address)
    connection = HTTPConnection(address.netloc)
    headers |= UPGRADE if path == "/socket" else {}
    connection.request(
        "GET", f"{path}?{address.query if query is None else query}", headers=headers
    )
    response = connection.getresponse()
    connection.close()
    return response


class Page:
    """It has made Table B, under the id 0."""

    def __init__(self, socket):
        self.socket, self.heard = socket, []

    async def send(self, action, id, **fields):
        await self.socket.send_json({"action": action, "id": id, **fields})

    async def ask(self, id, question):
        await self.send("ask", id, table=0, question=question)

    async def hear(self, id, key):
        while True:
            self.heard.append(
                reply := msgpack.unpackb(await self.socket.receive_bytes(timeout=240))
            )
            if reply.get("id") == id and key in reply:
                return reply[key]


@asynccontextmanager
async def page_of(served):
    address = served.address.replace("/?", "/socket?")
    async with aiohttp.ClientSession() as session, session.ws_connect(address) as socket:
        page = Page(socket)
        await page.send("make", 0, wall=WALL)
        assert await page.hear(0, "end") is None
        yield page


def talk(served, conversation):
    async def run():
        async with page_of(served) as page:
            return await conversation(page)

    return asyncio.run(run())


def comes_to_rest(served):
    server = psutil.Process(served.process.pid)

    def seconds():
        return sum(sum(each.cpu_times()[:2]) for each in [server, *server.children()])

    # The work that is left would take minutes. A kernel that is being compiled takes seconds.
    most = seconds() + 30
    while (before := seconds()) < most:
        time.sleep(0.5)
        if seconds() == before:
            return True
    return False


@pytest.mark.parametrize("path", ["/", "/explorer.js", "/explorer.css", "/socket"])
def test_each_route_needs_the_token_its_own_origin_and_a_local_host(served, path):
    own, token = urlsplit(served.address).netloc, urlsplit(served.address).query
    allowed = [
        {},
        {"Origin": f"http://{own}"},
        {"Host": "localhost:9", "Origin": "http://localhost:9"},
    ]
    for headers in allowed:
        assert get(served, path, **headers).status == (101 if path == "/socket" else 200)
    for query in ["", "token=", token[:-1], token + "x", "token=%C3%A9", "token=%ff"]:
        assert get(served, path, query).status == 403
    for host in [
        "example.org",
        "localhost.example.org",
        "127.0.0.1.example.org:80",
        "localhost:1@a",
        "",
    ]:
        assert get(served, path, Host=host).status == 403
    for origin in ["http://example.org", "http://127.0.0.1:1", "null", f"https://{own}"]:
        assert get(served, path, Origin=origin).status == 403
    for site in ["cross-site", "same-site"]:
        assert (
            get(served, path, **{"Sec-Fetch-Site": site, "Sec-Fetch-Dest": "script"}).status == 403
        )


def test_no_other_file_is_served_and_nothing_may_be_loaded_from_elsewhere(served):
    for path in ["/LICENCES", "/../server.py", "/%2e%2e/server.py", "/page/index.html"]:
        assert get(served, path).status == 404
    assert get(served, "/").headers["Content-Security-Policy"].startswith("default-src 'none'")


def test_other_programs_cookies_do_no_harm(served):
    assert get(served, "/", Cookie="; ".join(f"c{k}={'x' * 4000}" for k in range(20))).status == 200


def test_it_listens_on_loopback_alone(served):
    sockets = psutil.Process(served.process.pid).net_connections()
    assert [each.laddr.ip for each in sockets if each.status == "LISTEN"] == ["127.0.0.1"]


def test_bad_requests_are_refused_with_their_cause_and_the_page_goes_on(served, tmp_path):
    (path := tmp_path / "wall.csv").write_text("private")
    narrow = {**WHOLE, "right": limits.LEAST_WIDTH / 2}
    questions = [
        ({"kind": "portrait", "grid": {**GRID, "rows": 10**6}}, "at most 600,000 cells"),
        ({"kind": "portrait", "grid": {**GRID, "window": narrow}}, "at least 1e-09"),
        ({"kind": "portrait", "grid": {**GRID, "window": {**WHOLE, "top": 2}}}, "must lie within"),
        ({**ORBIT, "bounces": 10**8}, "bounces: Input should be less than or equal to 100000"),
        ({**ORBIT, "start": {"theta": 0, "r": float("nan")}}, "start.r"),
        ({"kind": "catalog", "coordinates": "theta", "period": 61}, "period"),
        ({"kind": "shell"}, "does not match"),
    ]
    walls = [
        ({"texts": {"points": str(path)}}, "texts.points"),
        ({"texts": {}, "points": {"name": str(path)}}, "was not started with"),
        ({"texts": {"polar": "1 + " * 3000 + "1"}}, "too long"),
    ]

    async def conversation(page):
        for question, cause in questions:
            await page.ask(1, question)
            assert cause in await page.hear(1, "end")
        for wall, cause in walls:
            await page.send("make", 1, wall=wall)
            assert cause in await page.hear(1, "end")
        for text in ["", "[]", '{"id": "a"}', "[" * 100_000]:
            await page.socket.send_str(text)
            assert await page.hear(None, "end")
        await page.send("ask", 1, table=7, question=ORBIT)
        assert "no longer has this table" in await page.hear(1, "end")
        await page.ask(1, ORBIT)
        assert await page.hear(1, "end") is None
        await page.socket.send_str(json.dumps("x" * limits.MAX_REQUEST_BYTES))
        assert (await page.socket.receive()).type != aiohttp.WSMsgType.BINARY

    talk(served, conversation)


def test_jobs_are_limited_and_a_closed_page_drops_them(served):
    async def conversation(page):
        await page.send("make", 0, wall={"texts": {"implicit": "x^4 + y^4 = 1"}})
        await page.hear(0, "end")
        await page.ask(1, {"kind": "catalog", "coordinates": "theta", "period": 60})
        await page.hear(1, "progress")
        for id in range(2, limits.MAX_JOBS + 2):
            await page.ask(id, {"kind": "measure", "rough": False})
        assert "100 jobs at once" in await page.hear(limits.MAX_JOBS + 1, "end")

    talk(served, conversation)
    assert comes_to_rest(served)


def test_a_proof_reports_progress_holds_up_nothing_and_can_be_cancelled(served):
    async def conversation(page):
        await page.ask(1, PROOF)
        await page.hear(1, "progress")
        (worker,) = psutil.Process(served.process.pid).children()
        # Frozen, it is a proof that takes as long as this test needs.
        worker.suspend()
        await page.send("make", 2, wall={"texts": {"polar": "sqrt(2) + 0.1 cos 2φ"}})
        assert await page.hear(2, "end") is None
        await page.ask(3, {"kind": "portrait", "grid": GRID})
        await page.hear(3, "answer")
        for id in (1, 3):
            await page.send("cancel", id)
        await page.ask(4, ORBIT)
        await page.hear(4, "end")
        worker.resume()
        assert comes_to_rest(served)
        await page.ask(5, ORBIT)
        await page.hear(5, "end")
        assert not any(reply.get("id") in (1, 3) and "end" in reply for reply in page.heard)

    talk(served, conversation)


def test_a_killed_worker_is_reported_and_replaced(served):
    async def conversation(page):
        await page.ask(1, PROOF)
        await page.hear(1, "progress")
        for worker in psutil.Process(served.process.pid).children():
            worker.kill()
        assert "was stopped" in await page.hear(1, "end")
        guess = {"theta": [0.2, 0.6], "r": [0.9, 0.9]}
        await page.ask(2, {"kind": "periodic", "coordinates": "theta", "cycle": guess})
        assert "may not be the one meant" in await page.hear(2, "note")
        assert (await page.hear(2, "answer"))["period"] == 2

    talk(served, conversation)


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_it_ends_quietly_and_leaves_no_worker(ending, served):
    with explorer(stderr=subprocess.PIPE) as other:
        assert urlsplit(other.address).query != urlsplit(served.address).query

        async def conversation(page):
            await page.ask(1, PROOF)
            await page.ask(2, {"kind": "portrait", "grid": GRID})
            await page.hear(2, "answer")
            other.process.send_signal(ending)
            # Its workers share this pipe, so it closes only once they have ended too.
            return await asyncio.to_thread(other.process.stderr.read)

        assert talk(other, conversation) == ""
        assert other.process.wait() == -ending


@pytest.mark.slow
def test_it_ends_though_a_tab_has_stopped_reading():
    with explorer() as other:

        async def conversation(page):
            for id in range(1, 31):
                await page.ask(id, {**ORBIT, "bounces": limits.MAX_DRAWN_BOUNCES})
            # Those answers are far more than the sockets between the two can hold.
            assert await asyncio.to_thread(comes_to_rest, other)
            other.process.terminate()
            return await asyncio.to_thread(other.process.wait, 40)

        assert talk(other, conversation) == 0


def test_the_browser_gets_neither_the_token_as_an_argument_nor_the_terminal(tmp_path):
    os.mkfifo(opened := tmp_path / "opened")
    script = f'#!/bin/sh\necho taken\necho "$1" "$TERM" >{opened}\n'
    (browser := tmp_path / "browser").write_text(script)
    browser.chmod(0o700)
    environment = os.environ | {"BROWSER": str(browser), "TMPDIR": str(tmp_path), "TERM": "xterm"}
    with subprocess.Popen([COMMAND, "explore"], stdout=subprocess.PIPE, env=environment) as process:
        try:
            address = process.stdout.readline().split()[-1].decode()
            # Python tries lynx and its like only if TERM is set.
            (url,) = opened.read_text().split()
            page = tmp_path / url.removeprefix("file://")
            assert address in page.read_text() and page.parent.stat().st_mode & 0o077 == 0
        finally:
            process.terminate()
        assert b"taken" not in process.stdout.read()


def test_a_bad_start_says_why(tmp_path, capsys):
    (config := tmp_path / "mine.yaml").write_text("tables:\n  mine: {polar: 1 +}\n")
    assert main(["explore", "--configfile", str(config)]) == 1
    assert "line 2: tables.mine.polar" in capsys.readouterr().err
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["explore", "--port", str(taken.getsockname()[1])]) == 1
    assert "Address already in use" in capsys.readouterr().err
    with pytest.raises(SystemExit):
        main(["explore", "--port", "65536"])
    assert "from 0 to 65535" in capsys.readouterr().err
