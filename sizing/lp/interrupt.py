"""Running HiGHS so that Ctrl-C stops it."""

import threading
from typing import Any

_LONG_FROM = 5_000  # columns; a smaller LP ends before anyone could be waiting


def run_interruptibly(highs: Any) -> None:
    """Python handles a signal only in its own code, so a long run gets a thread, and this one waits."""
    if highs.getNumCol() < _LONG_FROM:
        highs.run()
        return
    highs.HandleUserInterrupt, done = True, threading.Event()

    def run() -> None:
        try:
            highs.run()
        finally:
            done.set()

    try:
        threading.Thread(target=run, daemon=True).start()
        while not done.wait(0.1):
            pass
    except BaseException:
        highs.cancelSolve()
        done.wait(2)  # presolve cannot be stopped, and is left to end by itself
        raise
    highs.HandleUserInterrupt = False  # the callback would keep the instance alive
