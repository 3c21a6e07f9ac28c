"""Solving batches here or on every core. Each batch's rows come back with its number, as they finish."""

import os
import time
import warnings
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import BrokenExecutor
from functools import cache

from sizing.errors import SolverError
from sizing.studies.jobs import Job, Row, solve_batch

Batches = Iterator[tuple[int, list[Job | Row]]]
Results = Generator[tuple[int, list[Row]], None, None]

_WORTH_STARTING_S = 5.0  # a worker takes about half of this to import its libraries


def on_this_machine(batches: Batches, count: int, workers: int | None) -> Results:
    """With no `workers`, every core is used once the work left is worth starting them for."""
    if workers == 1 or count == 1:
        yield from (_numbered_rows(*batch) for batch in batches)
    elif workers is not None:
        yield from _on_cores(batches, workers)
    else:
        for done, batch in enumerate(batches, 1):
            started = time.perf_counter()
            result = _numbered_rows(*batch)
            took_s, left = time.perf_counter() - started, count - done
            yield result
            is_warm = done > 1 or took_s > _WORTH_STARTING_S  # the first batch also loads the solver
            if is_warm and left > 1 and took_s * left > _WORTH_STARTING_S:
                yield from _on_cores(batches, -1)


def _numbered_rows(number: int, jobs: list[Job | Row]) -> tuple[int, list[Row]]:
    return number, solve_batch(jobs)


def _on_cores(batches: Batches, workers: int) -> Results:
    from joblib import Parallel, delayed, parallel_config

    with parallel_config("loky", initializer=_worker_setup(), initargs=(os.getpid(),)):
        parallel = Parallel(n_jobs=workers, return_as="generator_unordered", batch_size=1, max_nbytes=None)
    results = parallel(delayed(_numbered_rows)(*batch) for batch in batches)
    try:
        for result in results:  # noqa: UP028 (`yield from` would close it before the warning is held back)
            yield result
    except BrokenExecutor as error:
        raise SolverError(
            "A worker process ended without an answer, most often for lack of memory. Use fewer workers."
        ) from error
    except GeneratorExit:
        with warnings.catch_warnings(action="ignore"):  # joblib scolds a study that is stopped early
            results.close()
        raise


@cache  # joblib keeps its processes for the next study only if this stays the same object
def _worker_setup() -> Callable[[int], None]:
    """What a new worker runs first. A nested function travels as code, so it waits for no heavy import."""

    def follow_parent(parent_pid: int) -> None:
        import multiprocessing
        import signal
        import sys
        import threading

        def exit_with_parent() -> None:
            if sys.platform == "win32":  # there an orphan keeps its parent's id
                import _winapi

                parent = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent_pid)
                _winapi.WaitForSingleObject(parent, _winapi.INFINITE)
            else:
                while os.getppid() == parent_pid:
                    time.sleep(0.25)
            os._exit(1)

        if sys.platform != "win32":
            # Nothing is forked. But Pyomo's lock then has no name, to be reported as leaked after Ctrl-C.
            multiprocessing.set_start_method("fork", force=True)
        # Ctrl-C reaches every process of a terminal. The parent hears it, and ends its workers.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        threading.Thread(target=exit_with_parent, daemon=True).start()

    return follow_parent
