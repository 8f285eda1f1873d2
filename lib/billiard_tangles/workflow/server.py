"""A fork server, so that a run imports each module once, and not once for each job.

Importing takes about a second, which is more than most jobs work. So each Snakemake process starts
a server. The process that Snakemake starts for a job sends it the recipe, with its own streams,
folder and environment. The server imports what the step needs and forks, and the fork runs the job.

The server shares Snakemake's process group and limits, and ends with it. A fork ends with the
process that asked for it. A job that finds no server runs by itself, with the same result.
"""

import marshal
import os
import signal
import socket
import sys
from contextlib import suppress
from functools import cache
from typing import NoReturn

ADDRESS = "BILLIARD_TANGLES_SERVER"  # the environment variable with the path of the socket
STREAMS = [1, 2]
FORKED = b"+"
# These reach the whole process group. The server outlives them, to remove its folder.
ENDINGS = {signal.SIGINT, signal.SIGTERM, signal.SIGHUP}


@cache
def start_server() -> None:
    """Start one for the jobs of this process. A cluster's job must not use the login node's."""
    import atexit
    import subprocess
    import tempfile

    os.environ.pop(ADDRESS, None)
    if sys.platform != "linux":  # the system libraries of macOS are not safe in a fork
        return
    # Only its owner can enter this folder, and so reach the server.
    os.environ[ADDRESS] = f"{tempfile.mkdtemp(prefix='billiard-tangles-')}/socket"
    server = subprocess.Popen([sys.executable, "-P", "-m", __name__], stdin=subprocess.PIPE)
    atexit.register(server.communicate)


def run_in_fork(recipe: bytes) -> int | None:
    """The exit status of the job, or None if no server took it."""
    with socket.socket(socket.AF_UNIX) as server:
        try:
            server.connect(os.environ[ADDRESS])
            socket.send_fds(server, [b"."], STREAMS)
            server.sendall(marshal.dumps((recipe, os.getcwd(), dict(os.environ))))  # noqa: PTH109
            if server.recv(1) != FORKED:
                return None
        except (KeyError, OSError):
            return None
        if status := server.recv(1):
            return status[0]
    print("The job was killed, perhaps for lack of memory.", file=sys.stderr)
    return 1


def end_at_ctrl_c() -> None:
    """No file is ever half written, so Ctrl-C may end a job at once, even in compiled code."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)


def _serve(address: str) -> None:
    """Until standard input closes, which it does however Snakemake ends."""
    import select
    import shutil

    try:
        with socket.create_server(address, family=socket.AF_UNIX, backlog=4096) as listener:
            while select.select([sys.stdin, listener], [], [])[0] == [listener]:
                with listener.accept()[0] as job, suppress(EOFError, ConnectionError):
                    _fork_for(job, listener)
                _reap()
    finally:
        shutil.rmtree(address.rpartition("/")[0])
        _reap()


def _reap() -> None:
    """The forks that have ended, whose time then counts as the run's."""
    with suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


def _fork_for(job: socket.socket, listener: socket.socket) -> None:
    from billiard_tangles.workflow.runner import prepare

    streams = socket.recv_fds(job, 1, len(STREAMS))[1]
    try:
        with job.makefile("rb") as request:
            recipe, folder, variables = marshal.load(request)
        with suppress(Exception):  # the fork meets it again, and puts it in the job's log
            prepare(recipe)
        if os.fork() == 0:
            listener.close()
            for stream, number in zip(streams, STREAMS, strict=True):
                os.dup2(stream, number)
            _become(job, recipe, folder, variables)
    finally:
        for stream in streams:
            os.close(stream)


def _become(job: socket.socket, recipe: bytes, folder: str, variables: dict[str, str]) -> NoReturn:
    import threading

    from billiard_tangles.workflow.runner import run_job

    def leave(status: int) -> NoReturn:
        with suppress(OSError):
            job.sendall(bytes([status]))
        os._exit(status)

    def end_with_the_job() -> None:
        with suppress(OSError):
            job.recv(1)
        os._exit(1)

    try:
        signal.pthread_sigmask(signal.SIG_UNBLOCK, ENDINGS)
        os.chdir(folder)
        os.environ.clear()
        os.environ.update(variables)
        if numba := sys.modules.get("numba"):
            numba.config.reload_config()  # for the job's NUMBA_NUM_THREADS
        job.sendall(FORKED)
        threading.Thread(target=end_with_the_job, daemon=True).start()
        leave(run_job(recipe, leave))
    finally:
        os._exit(1)


if __name__ == "__main__":
    signal.pthread_sigmask(signal.SIG_BLOCK, ENDINGS)
    end_at_ctrl_c()
    with suppress(OSError):  # such as a path too long for a socket: the jobs then start alone
        _serve(os.environ[ADDRESS])
