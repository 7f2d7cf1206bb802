"""What the command's tests cannot show on this platform and this Python."""

import asyncio
import ctypes
import sys
from unittest.mock import MagicMock

import distributed
import pytest

from qiskit_bnb_routing.support import executors


def test_on_windows_a_worker_waits_on_its_parents_handle(monkeypatch):
    windows = MagicMock()
    windows.OpenProcess.return_value = 77
    with monkeypatch.context() as patch:
        patch.setattr(ctypes, "WinDLL", lambda name: windows, raising=False)
        patch.setattr(sys, "platform", "win32")
        executors.wait_for_end_of(1234)
    assert windows.OpenProcess.call_args.args[2] == 1234
    assert windows.WaitForSingleObject.call_args.args[0].value == 77


def test_a_scheduler_without_workers_where_asyncio_has_its_own_time_out(monkeypatch):
    monkeypatch.setattr(asyncio, "TimeoutError", type("TimeoutError", (Exception,), {}))
    client = MagicMock()
    client.wait_for_workers.side_effect = asyncio.TimeoutError
    client.__exit__.return_value = False
    monkeypatch.setattr(distributed, "Client", lambda *_, **__: client)
    with pytest.raises(ConnectionError, match="has no workers"), executors.dask_cluster("mock"):
        pass


@pytest.mark.parametrize(("threads", "jobs", "share"), [(1, 1, 1), (4, 1, 4), (4, 2, 2), (4, 4, 1)])
def test_dask_jobs_share_their_workers_threads(monkeypatch, threads, jobs, share):
    worker = MagicMock()
    worker.state.nthreads, worker.state.executing_count = threads, jobs
    monkeypatch.setattr(distributed, "get_worker", lambda: worker)
    monkeypatch.setattr(executors.os, "environ", {})
    assert executors.dask_threads() == share
    assert executors.os.environ == {"RAYON_NUM_THREADS": str(threads)}
