"""Running independent jobs on any ``concurrent.futures.Executor``."""

from __future__ import annotations

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, as_completed
from contextlib import contextmanager
from typing import Final, TypeVar

import loky

from ..support.extras import require

Job = TypeVar("Job")
Result = TypeVar("Result")

_ONE_THREAD: Final = {
    "QISKIT_IN_PARALLEL": "TRUE",
    "RAYON_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
}
_CONNECT_SECONDS: Final = 10


def _start_worker(parent: int) -> None:
    """Leaves Ctrl-C to the parent, and ends the worker if the parent is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


class _LocalPool(loky.ProcessPoolExecutor):  # type: ignore[misc]
    """A pool of our own, which drops its jobs when it stops and trips over any cancelled one."""


@contextmanager
def local_processes(workers: int) -> Iterator[Executor]:
    """Fresh single-threaded processes, stopped at once on the way out.

    Forking after SABRE has used threads hangs, and the standard library's spawned workers run the
    caller's script again. Loky's do neither.
    """
    pool = _LocalPool(workers, initializer=_start_worker, initargs=(os.getpid(),), env=_ONE_THREAD)
    try:
        yield pool
    except BaseException:
        pool.shutdown(kill_workers=True)
        raise
    pool.shutdown()


@contextmanager
def dask_cluster(address: str) -> Iterator[Executor]:
    """The workers of a running Dask scheduler, which reruns the jobs of any that it loses."""
    require("dask", purpose="a Dask cluster")
    from distributed import Client

    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConnectionError(f"no Dask scheduler at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=6 * _CONNECT_SECONDS)
        except TimeoutError:
            raise ConnectionError(f"the Dask scheduler at {address} has no workers") from None
        yield client.get_executor(pure=False)


@contextmanager
def or_local(executor: Executor | None, jobs: int) -> Iterator[Executor]:
    """The caller's executor, left open, or else one local process per core."""
    if executor is None:
        with local_processes(max(1, min(jobs, loky.cpu_count()))) as pool:
            yield pool
    elif isinstance(executor, Executor):
        yield executor
    else:
        raise TypeError(
            f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}; "
            "for a Dask client, pass client.get_executor()"
        )


def run_jobs(
    executor: Executor,
    work: Callable[[Job], Result],
    jobs: Sequence[Job],
    finished: Callable[[int, Result], None],
) -> None:
    """Hands each job's position and result to ``finished`` as soon as it is there."""
    futures = {executor.submit(work, job): position for position, job in enumerate(jobs)}
    try:
        for future in as_completed(futures):
            finished(futures[future], future.result())
    finally:
        if not isinstance(executor, _LocalPool):
            for future in futures:
                future.cancel()
