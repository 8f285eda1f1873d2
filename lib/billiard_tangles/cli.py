"""The `billiard-tangles` command."""

import argparse
import io
import os
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

from billiard_tangles.version import __version__

RUN_HELP = """\
Build results from ./config.yaml, or from the paper's config if the folder has none.

targets (default: all):
  all  phase_space  chaos  transport  catalogs  manifolds  tangles  proofs  sweeps
  figures  appendix  paper
  or the path of any result

Snakemake's arguments are accepted. The usual ones:
  --configfile FILE       read this config instead
  --config KEY=VALUE      change one setting, such as results_dir=other
  -n                      list the jobs and their outputs, and run nothing
  -c N                    use N cores (default: all)
  --profile slurm         submit the jobs to Slurm
  --report report.html    collect the figures and tables in one page
"""


# What a shell reports for a process that SIGINT or SIGPIPE ended.
INTERRUPTED, PIPE_CLOSED = 130, 141


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. Ctrl-C and a closed pipe end it quietly, and never with the status 0."""
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
        # A theorem has a θ in it, which some locales cannot encode.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        try:
            return _run_command(list(sys.argv[1:] if arguments is None else arguments))
        finally:
            print(end="", flush=True)
    except BrokenPipeError:
        # Python flushes once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    except KeyboardInterrupt:
        if arguments is not None:
            return INTERRUPTED
        # Python then ends by the signal itself. A mere status would not stop a shell's loop.
        sys.excepthook = lambda *_: None
        raise


def _run_command(arguments: list[str]) -> int:
    # Each command imports only what it needs: `verify` must not depend on the numerical code.
    if arguments[:1] == ["run"] and not {"-h", "--help"} & set(arguments):
        from billiard_tangles.workflow.launch import run_workflow

        return run_workflow(arguments[1:])

    options = _parser().parse_args(arguments)
    if options.command == "verify":
        from billiard_tangles.proofs.check.checker import verify_files

        return verify_files(options.certificates)
    if options.command == "explore":
        from billiard_tangles.explorer.command import explore

        return explore(options.configfile, options.port, open_browser=not options.no_browser)
    return _write_starter(options.path)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="billiard-tangles",
        description="Periodic orbits, invariant manifolds and proofs of chaos for billiards.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    init = commands.add_parser("init", help="write a commented starter config")
    init.add_argument(
        "path", nargs="?", type=Path, default="config.yaml", help="default: %(default)s"
    )
    commands.add_parser(
        "run",
        help="run the workflow in the current folder",
        usage="%(prog)s [TARGET ...] [SNAKEMAKE ARGUMENT ...]",
        description=RUN_HELP,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    explore = commands.add_parser(
        "explore",
        help="explore a table in the browser",
        description="Serve the explorer to this computer alone, and print its address.",
    )
    explore.add_argument(
        "--configfile", type=Path, metavar="FILE", help="start on its tables, not on the paper's"
    )
    explore.add_argument(
        "--port", type=_port, default=0, metavar="N", help="default: 0, which takes a free one"
    )
    explore.add_argument("--no-browser", action="store_true", help="only print the address")
    verify = commands.add_parser("verify", help="check certificates; exit 0 only if all hold")
    verify.add_argument(
        "certificates",
        nargs="+",
        type=Path,
        metavar="PATH",
        help="a certificate, or a folder, in which every certificate is checked",
    )
    return parser


def _port(text: str) -> int:
    if not (text.isdecimal() and len(text) <= 5 and int(text) <= 65_535):
        raise argparse.ArgumentTypeError(f"expected a number from 0 to 65535, not {text!r}")
    return int(text)


def _write_starter(path: Path) -> int:
    from billiard_tangles.workflow.paths import STARTER_CONFIG

    try:
        with path.open("xb") as file:
            file.write(STARTER_CONFIG.read_bytes())
    except OSError as error:
        print(f"error: cannot write {path}: {error.strerror}", file=sys.stderr)
        return 1
    option = "" if path == Path("config.yaml") else f" --configfile {shlex.quote(str(path))}"
    print(f"Wrote {path}. Put your table in it, then: billiard-tangles run{option}")
    return 0
