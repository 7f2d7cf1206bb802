"""Running independent jobs on any ``concurrent.futures.Executor``."""

from __future__ import annotations

import asyncio
import ctypes
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, as_completed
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
_SYNCHRONIZE: Final = 0x00100000
_INFINITE: Final = 0xFFFFFFFF


def wait_for_end_of(parent: int) -> None:
    if sys.platform == "win32":
        # There a process keeps its parent's number after the parent has died.
        windows = ctypes.WinDLL("kernel32")
        windows.OpenProcess.restype = ctypes.c_void_p
        if handle := windows.OpenProcess(_SYNCHRONIZE, False, parent):
            windows.WaitForSingleObject(ctypes.c_void_p(handle), ctypes.c_uint32(_INFINITE))
    else:
        while os.getppid() == parent:
            time.sleep(0.5)


def _start_worker(parent: int) -> None:
    """Leaves Ctrl-C to the parent, and ends the worker if the parent is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        wait_for_end_of(parent)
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
    except (OSError, ValueError, asyncio.TimeoutError) as error:
        raise ConnectionError(f"no Dask scheduler at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=6 * _CONNECT_SECONDS)
        except (TimeoutError, asyncio.TimeoutError):  # They differ before Python 3.11.
            raise ConnectionError(f"the Dask scheduler at {address} has no workers") from None
        yield client.get_executor(pure=False)


def dask_threads() -> int | None:
    """Inside a Dask job, its share of the worker's threads. Qiskit is held to them too."""
    if "distributed" not in sys.modules:
        return None
    from distributed import get_worker

    try:
        state = get_worker().state
    except ValueError:
        return None
    os.environ.setdefault("RAYON_NUM_THREADS", str(state.nthreads))
    return max(1, int(state.nthreads) // max(1, int(state.executing_count)))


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
    failed: Callable[[int, Exception], None] | None = None,
) -> None:
    """Hands each job's position and result to ``finished`` as soon as it is there.

    With ``failed``, which gets a job's error, the other jobs go on.
    """
    futures = {executor.submit(work, job): position for position, job in enumerate(jobs)}
    try:
        for future in as_completed(futures):
            try:
                result = future.result()
            except Exception as error:
                if failed is None or isinstance(error, BrokenExecutor):
                    raise
                failed(futures[future], error)
            else:
                finished(futures[future], result)
    finally:
        if not isinstance(executor, _LocalPool):
            for future in futures:
                future.cancel()
