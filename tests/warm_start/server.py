"""Imports the slow libraries once, and runs in a fork each process that sitecustomize.py sends."""

import atexit
import gc
import marshal
import os
import runpy
import socket
import socketserver
import sys
import traceback
from importlib import import_module

LIBRARIES = [
    "flint",
    "fontTools.subset",
    "matplotlib.backends.backend_agg",
    "matplotlib.backends.backend_pdf",
    "matplotlib.figure",
    "numba",
    "pydantic.main",
    "scipy.optimize",
    "scipy.sparse.csgraph",
    "scipy.spatial",
    "snakemake.cli",
    "snakemake_executor_plugin_slurm",
    "tqdm.auto",
    "xarray",
]


class Server(socketserver.ForkingMixIn, socketserver.UnixStreamServer):
    request_queue_size = max_children = 1000


class Fork(socketserver.StreamRequestHandler):
    def handle(self):
        for number, stream in enumerate(socket.recv_fds(self.request, 1, 3)[1]):
            os.dup2(stream, number)
            os.close(stream)
        program, sys.argv, sys.path, folder, variables = marshal.loads(self.rfile.read())
        os.chdir(folder)
        os.environ.clear()
        os.environ.update(variables)
        sys.modules["numba"].config.reload_config()
        status = status_of(program)
        atexit._run_exitfuncs()
        sys.stdout.flush()
        sys.stderr.flush()
        self.wfile.write(b"%d" % status)


def status_of(program):
    try:
        if sys.argv[0] == "-m":
            runpy.run_module(program, run_name="__main__", alter_sys=True)
        else:
            runpy.run_path(program, run_name="__main__")
    except SystemExit as end:
        if not isinstance(end.code, str):
            return end.code or 0
        print(end.code, file=sys.stderr)
        return 1
    except Exception:
        traceback.print_exc()
        return 1
    return 0


if __name__ == "__main__":
    # The runner sets these before it imports NumPy, which here would be too late.
    os.environ.update(OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
    gc.disable()
    for library in LIBRARIES:
        import_module(library)
    gc.freeze()
    gc.enable()
    with Server(sys.argv[1], Fork) as server:
        print("ready", flush=True)
        server.serve_forever()
