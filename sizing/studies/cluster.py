"""Solving batches on a Dask cluster."""

import pickle
import time
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from itertools import islice
from typing import Any

from sizing.errors import InputError, SolverError
from sizing.studies.jobs import Row, solve_batch
from sizing.studies.workers import Batches, Results
from sizing.version import __version__

_CONNECT_S, _FIRST_WORKER_S = 10, 60
_NO_WORKERS_S = 15.0  # time for a worker that has crashed to be restarted
_POLL_S = 0.5
_BATCHES_PER_THREAD = 4  # keeps the workers busy, and memory flat


def on_cluster(batches: Batches, scheduler: str) -> Results:
    """Raises `SolverError` if the scheduler is lost, or every worker."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError("A scheduler needs Dask. Install it: pip install distributed") from None
    try:
        client = Client(scheduler, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError) as error:
        raise InputError(f"No Dask scheduler answers at {scheduler} ({error}). Check the address.") from None
    with client:
        _require_workers(client, scheduler)
        try:
            yield from _gathered(client, batches, scheduler)
        except (KilledWorker, CancelledError, OSError) as error:
            raise SolverError(
                f"The cluster at {scheduler} failed during the study ({error!r}). Check its logs."
            ) from error


def _gathered(client: Any, batches: Batches, scheduler: str) -> Results:
    # An executor fetches results in the background. Dask's own futures would wait for ever for one
    # that was lost with its worker.
    executor, staffed_at = client.get_executor(pure=False), time.monotonic()
    waiting: dict[Future[list[Row]], int] = {}
    while True:
        if client.status != "running":
            raise ConnectionError("the scheduler no longer answers")
        if threads := sum(client.nthreads().values()):
            for number, batch in islice(batches, max(_BATCHES_PER_THREAD * threads - len(waiting), 0)):
                # As bytes, which Dask cannot take apart: cases share cuts only if they share one `Inputs`.
                waiting[executor.submit(_solve_packed, pickle.dumps(batch))] = number
            if not waiting:
                return
            staffed_at = time.monotonic()
        elif time.monotonic() - staffed_at > _NO_WORKERS_S:
            raise SolverError(
                f"The cluster at {scheduler} has lost all its workers, and none came back within "
                f"{_NO_WORKERS_S:g} s. Check its logs, and run: dask worker {scheduler}"
            )
        if not waiting:
            time.sleep(_POLL_S)
        done = wait(waiting, _POLL_S, FIRST_COMPLETED).done
        # Rows first, so that they are kept before a failure ends the study.
        for future in sorted(done, key=lambda each: each.cancelled() or each.exception() is not None):
            yield waiting.pop(future), future.result()


def _solve_packed(batch: bytes) -> list[Row]:
    return solve_batch(pickle.loads(batch))


def _require_workers(client: Any, scheduler: str) -> None:
    def installed_version() -> str:  # nested, so it travels as code and also runs with no package there
        from sizing.version import __version__

        return __version__

    try:
        client.wait_for_workers(1, timeout=_FIRST_WORKER_S)
    except OSError:
        raise InputError(
            f"The scheduler at {scheduler} has no workers. Run: dask worker {scheduler}"
        ) from None
    versions = client.run(installed_version, on_error="return")
    if others := [address for address, version in versions.items() if version != __version__]:
        raise InputError(
            f"The worker {others[0]} does not have pv-storage-sizing {__version__}. Install it on "
            "every worker."
        )
