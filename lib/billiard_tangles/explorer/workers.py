"""The processes that answer slow questions, one at a time, so that none holds up a portrait.

Each runs this module. Its standard input brings pickles of a question and its table, or of None to
cancel. Its standard output takes pickles of replies, of which each question's last has `end`.
"""

import asyncio
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext, suppress
from queue import SimpleQueue
from threading import Event, Lock, Thread
from typing import Any

import psutil

from billiard_tangles.explorer.answers.chaos import Proof
from billiard_tangles.explorer.answers.question import Question
from billiard_tangles.explorer.reports import Reply, Reporter, reason_of, route_reports
from billiard_tangles.explorer.walls import TypedTable
from billiard_tangles.support.progress import Cancelled

COUNT = 2  # so that a proof leaves one free
NICENESS = 6  # between the engine's lane for later answers and its background
# A process seldom gives memory back, so one that still holds more than this is replaced.
MOST_IDLE_BYTES = 310e6
STOPPED = "the process that worked on this was stopped, perhaps for lack of memory"


class Workers:
    def __init__(self) -> None:
        self._all = [_Worker() for _ in range(COUNT)]
        # The worker that finished last goes first, so the second starts only if it is needed.
        self._idle: asyncio.LifoQueue[_Worker] = asyncio.LifoQueue()
        for worker in self._all:
            self._idle.put_nowait(worker)
        self._relays = ThreadPoolExecutor(COUNT)
        self._proving = asyncio.Lock()  # so that proofs never take every worker

    def start_first(self) -> None:
        if self._idle.qsize() == COUNT:  # or else a relay may be starting it too
            self._all[-1].start()

    async def answer(
        self, question: Question, typed: TypedTable, send: Callable[[Reply], None]
    ) -> str | None:
        """Pass each reply to `send`, from another thread. Return the reason of a failure."""
        if self._idle.empty() or (isinstance(question, Proof) and self._proving.locked()):
            send({"progress": {"text": "waiting for other work", "done": 0, "total": None}})
        async with self._proving if isinstance(question, Proof) else nullcontext():
            worker, unwanted = await self._idle.get(), Event()
            relay = asyncio.get_running_loop().run_in_executor(
                self._relays, worker.relay, question, typed, send, unwanted
            )
            # A cancelled worker is busy until it has heard.
            relay.add_done_callback(lambda _: self._idle.put_nowait(worker))
            try:
                return await asyncio.shield(relay)
            except asyncio.CancelledError:
                unwanted.set()
                if not relay.done():
                    asyncio.get_running_loop().run_in_executor(None, worker.cancel, unwanted)
                raise

    def close(self) -> None:
        for worker in self._all:
            worker.kill()
        self._relays.shutdown(cancel_futures=True)


class _Worker:
    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._writing = Lock()
        self._at_work: Event | None = None  # the signal of the question that it has

    def start(self) -> "subprocess.Popen[bytes]":
        """In a group of its own, which Ctrl-C does not reach. -P keeps out the folder's modules."""
        if self._process is None or self._process.poll() is not None:
            command = [sys.executable, "-P", "-m", "billiard_tangles.explorer.workers"]
            pipe = subprocess.PIPE
            self._process = subprocess.Popen(command, stdin=pipe, stdout=pipe, process_group=0)
            os.setpriority(os.PRIO_PROCESS, self._process.pid, os.nice(0) + NICENESS)
        return self._process

    def relay(
        self, question: Question, typed: TypedTable, send: Callable[[Reply], None], unwanted: Event
    ) -> str | None:
        try:
            with self._writing:
                if unwanted.is_set():
                    return None
                process, self._at_work = self.start(), unwanted
                self._write((question, typed))
            assert process.stdout is not None
            while "end" not in (reply := pickle.load(process.stdout)):
                send(reply)
            is_too_large = psutil.Process(process.pid).memory_info().rss > MOST_IDLE_BYTES
        except (EOFError, OSError, pickle.UnpicklingError, psutil.NoSuchProcess):
            self.kill()
            return STOPPED
        if is_too_large:
            self.kill()
        return reply["end"]

    def cancel(self, unwanted: Event) -> None:
        with self._writing, suppress(OSError):
            if self._at_work is unwanted:
                self._write(None)

    def kill(self) -> None:
        if self._process:
            self._process.kill()
            self._process.wait()

    def _write(self, order: object) -> None:
        assert self._process is not None and self._process.stdin is not None
        self._process.stdin.write(pickle.dumps(order))
        self._process.stdin.flush()


def _work() -> None:
    replies, writing = os.fdopen(os.dup(sys.stdout.fileno()), "wb"), Lock()
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a stray print must not pass for a reply
    waiting: SimpleQueue[tuple[Any, Reporter]] = SimpleQueue()

    def send(reply: Reply) -> None:
        with writing:
            try:
                pickle.dump(reply, replies)
                replies.flush()
            except BrokenPipeError:
                os._exit(0)

    def listen() -> None:
        """However the server ends, its pipe closes, and this process ends with it."""
        reporter = Reporter(send)
        try:
            while True:
                if order := pickle.load(sys.stdin.buffer):
                    reporter = Reporter(send)
                    waiting.put((order, reporter))
                else:
                    reporter.cancelled.set()
        finally:
            os._exit(0)

    route_reports()
    Thread(target=listen, daemon=True).start()
    while True:
        (question, typed), reporter = waiting.get()
        reason = None
        try:
            with reporter.attached():
                for answer in question.answers(typed):
                    send({"answer": answer})
        except Cancelled:
            pass
        except Exception as error:
            reason = reason_of(error)
        send({"end": reason})


if __name__ == "__main__":
    _work()
