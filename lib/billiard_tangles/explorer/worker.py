"""A process that answers the server's slow questions, one at a time.

Its standard input brings pickles of a question and its table, or of None to cancel. Its standard
output takes pickles of replies, of which each question's last has the key `end`.
"""

import os
import pickle
import sys
from queue import SimpleQueue
from threading import Lock, Thread
from typing import Any

NICENESS = 6  # between the engine's lane for later answers and its background


def main() -> None:
    os.nice(NICENESS)  # before the imports, which take a second
    from billiard_tangles.explorer.reports import Reply, Reporter, reason_of, route_reports
    from billiard_tangles.support.progress import Cancelled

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
    main()
