"""`python -m billiard_tangles.workflow [RECIPE]` runs one job.

With no argument the recipe is on standard input. It is the first line of a job's log, so any job
can be run again alone. Every job starts here, so this module imports next to nothing.
"""

import gc
import sys

from billiard_tangles.workflow.server import end_at_ctrl_c, run_in_fork


def main(arguments: list[str]) -> int:
    end_at_ctrl_c()
    with open(arguments[0] if arguments else sys.stdin.fileno(), "rb") as file:  # noqa: PTH123
        recipe = file.readline()
    status = run_in_fork(recipe)
    if status is None:
        from billiard_tangles.workflow.runner import run_job

        status = run_job(recipe)
    return status


if __name__ == "__main__":
    status = main(sys.argv[1:])
    gc.freeze()  # every file is closed, so Python need not search for garbage as it exits
    sys.exit(status)
