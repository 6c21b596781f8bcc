"""Worker processes that leave Ctrl-C to the command, and end when it does."""

import contextlib
import gc
import importlib
import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from typing import Any

from qeig_bloqs.cli.interrupts import postponed

#: The pool has to hear of its shutdown before it sees a worker die, or it prints a traceback.
_NOTICE_SECONDS = 0.2


class _Pool(ProcessPoolExecutor):
    def submit(self, /, *arguments: Any, **keywords: Any) -> Future[Any]:
        with postponed():  # This is where a worker starts.
            return super().submit(*arguments, **keywords)


def _start_worker(thresholds: tuple[int, int, int]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(*thresholds)
    threading.Thread(target=_end_with_command, daemon=True).start()


def _end_with_command() -> None:
    """A command that is killed outright cannot stop its workers, so each one watches it."""
    if (command := multiprocessing.parent_process()) is not None:
        command.join()
        os._exit(1)


def _load_library() -> None:
    importlib.import_module("qeig_bloqs.studies")


@contextlib.contextmanager
def helper(is_wanted: bool) -> Iterator[Executor | None]:
    """One more process, if there is a core for it. It imports the library while this one does."""
    if not is_wanted or (os.cpu_count() or 1) == 1:
        yield None
        return
    with worker_pool(1) as pool:
        pool.submit(_load_library)
        yield pool


@contextlib.contextmanager
def worker_pool(count: int) -> Iterator[Executor]:
    """An executor of `count` processes. Work that is unfinished when the block ends is dropped."""
    others = set(multiprocessing.active_children())

    def stop() -> None:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()

    with postponed():
        context = multiprocessing.get_context("spawn")
        pool = _Pool(count, context, _start_worker, (gc.get_threshold(),))
    try:
        yield pool
    finally:
        with postponed():
            timer = threading.Timer(_NOTICE_SECONDS, stop)
            timer.start()
            pool.shutdown(cancel_futures=True)
            timer.cancel()
