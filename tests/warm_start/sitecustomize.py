"""Python imports this as it starts. A process of the workflow hands itself to the server here."""

import marshal
import os
import socket
import sys

MODULES = ("snakemake", "billiard_tangles.workflow.server")


def program():
    """The module or the script that this process is to run, if it is one of the workflow's."""
    name = sys.orig_argv[-len(sys.argv)]
    is_ours = name in MODULES if sys.argv[0] == "-m" else name.endswith("/billiard-tangles")
    return name if is_ours else None


def status_of_fork(address):
    request = (program(), sys.argv, sys.path, os.path.realpath("."), dict(os.environ))
    with socket.socket(socket.AF_UNIX) as server:
        server.connect(address)
        socket.send_fds(server, [b"."], [0, 1, 2])
        server.sendall(marshal.dumps(request))
        server.shutdown(socket.SHUT_WR)
        return int(server.makefile("rb").read())


if os.environ.get("WARM_START") and program():
    try:
        os._exit(status_of_fork(os.environ["WARM_START"]))
    except (OSError, ValueError) as error:
        # Python would report an error here and carry on, which would run the program twice.
        print(f"the warm start gave no exit status: {error}", file=sys.stderr, flush=True)
        os._exit(70)
