"""The `billiard-tangles` command."""

import argparse
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

from billiard_tangles.version import __version__

RUN_HELP = """\
Build results from ./config.yaml, or from the paper's config if the folder has none.

targets (default: all):
  all  phase_space  catalogs  manifolds  tangles  proofs  sweeps  figures  appendix  paper
  or the path of any result

Every Snakemake argument is accepted. The usual ones:
  --configfile FILE       read this config instead
  --config KEY=VALUE      change one setting, such as results_dir=other
  -n                      list the jobs and their outputs, and run nothing
  -c N                    use N cores (default: all)
  --profile slurm         submit the jobs to Slurm
  --report report.html    collect the figures and tables in one page
"""


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    # Each command imports only what it needs: `verify` must not depend on the numerical code.
    if arguments[:1] == ["run"] and not {"-h", "--help"} & set(arguments):
        from billiard_tangles.pipeline.launch import run_workflow

        return run_workflow(arguments[1:])

    options = _parser().parse_args(arguments)
    if options.command == "verify":
        from billiard_tangles.proofs.checker import verify_files

        return verify_files(options.certificates)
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
    verify = commands.add_parser("verify", help="check certificates; exit 0 only if all hold")
    verify.add_argument("certificates", nargs="+", type=Path, metavar="CERTIFICATE")
    return parser


def _write_starter(path: Path) -> int:
    from billiard_tangles.pipeline.bundle import STARTER_CONFIG

    try:
        with path.open("xb") as file:
            file.write(STARTER_CONFIG.read_bytes())
    except OSError as error:
        print(f"error: cannot write {path}: {error.strerror}", file=sys.stderr)
        return 1
    option = "" if path == Path("config.yaml") else f" --configfile {shlex.quote(str(path))}"
    print(f"Wrote {path}. Put your table in it, then: billiard-tangles run{option}")
    return 0
