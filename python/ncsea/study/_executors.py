"""Where runs are done: in processes of this machine, or on a Dask cluster."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager

from ncsea.errors import InputError, MissingDependencyError, NcseaError

_CONNECT_SECONDS = 10
_MOST_ON_WINDOWS = 61  # it cannot wait for more processes at once


@contextmanager
def local(workers: int) -> Iterator[Executor]:
    """So many processes; or for one worker a thread, which needs nothing pickled."""
    context = multiprocessing.get_context("spawn")
    workers = min(workers, _MOST_ON_WINDOWS) if sys.platform == "win32" else workers
    pool = ProcessPoolExecutor(workers, context, _serve) if workers > 1 else ThreadPoolExecutor(1)
    try:
        yield pool
    except BrokenProcessPool as error:
        raise NcseaError(
            "a worker process ended abruptly; the finished runs are saved, so start the study again. A script "
            "must start it under `if __name__ == '__main__':`, and a notebook with workers=1"
        ) from error
    finally:
        pool.shutdown(cancel_futures=True)


def _serve() -> None:
    """Leaves Ctrl-C to the parent, and ends when the parent does, even if that is killed."""

    def follow() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow, daemon=True).start()


@contextmanager
def cluster(address: str) -> Iterator[Executor]:
    """The workers of a Dask scheduler."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise MissingDependencyError('a scheduler needs Dask: pip install "ncsea[dask]"') from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler: cannot reach {address}: {error}") from None
    with client:
        try:
            yield client.get_executor(pure=False)
        except KilledWorker as error:
            raise NcseaError(f"a run keeps ending its worker; the finished runs are saved: {error}") from None
