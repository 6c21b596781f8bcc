"""Making Ctrl-C or SIGTERM end a command as one KeyboardInterrupt, whatever code it lands in."""

import _thread
import contextlib
import signal
import sys
import time
import warnings
from collections.abc import Iterator
from types import FrameType

_REPEAT_SECONDS = 0.2


class Terminated(KeyboardInterrupt):
    """SIGTERM came. Whatever cleans up after Ctrl-C does so now."""


#: What each signal raises, and its handler in a process that has not chosen one.
_STOPS = {signal.SIGINT: KeyboardInterrupt, signal.SIGTERM: Terminated}
_USUAL = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}


def _repeat(thread: int, number: signal.Signals) -> None:
    while True:
        time.sleep(_REPEAT_SECONDS)
        if hasattr(signal, "pthread_kill"):  # Only a real signal ends a wait.
            signal.pthread_kill(thread, number)
        else:
            _thread.interrupt_main(number)


def _is_unwinding() -> bool:
    error = sys.exception()
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__context__
    return error is not None


@contextlib.contextmanager
def insistent(is_whole_process: bool) -> Iterator[None]:
    """Once either signal comes, the block ends in KeyboardInterrupt and prints nothing more.

    An import can turn the exception into another, and a destructor or a bare `except` can swallow
    it, so it is raised again until the block ends. Cleaning up, and the exit, are not interrupted.
    A program that only calls the command keeps its own handling of signals.
    """
    taken = [n for n in _STOPS if is_whole_process and signal.getsignal(n) is _USUAL[n]]
    stop: type[KeyboardInterrupt] | None = None
    running = True

    def interrupt(number: int, _: FrameType | None) -> None:
        nonlocal stop
        if not running:
            return
        if stop is None:
            stop = _STOPS[first := signal.Signals(number)]
            sys.unraisablehook = lambda _: None
            warnings.simplefilter("ignore")
            _thread.start_new_thread(_repeat, (_thread.get_ident(), first))
        if not _is_unwinding():
            raise stop

    for number in taken:
        signal.signal(number, interrupt)
    try:
        yield
    except Exception:
        if stop is None:
            raise
        raise stop from None
    finally:
        running = False
        for number in taken:
            signal.signal(number, signal.SIG_IGN)


@contextlib.contextmanager
def postponed() -> Iterator[None]:
    """Both signals wait until the block ends. A process that starts in it never gets Ctrl-C."""
    came: list[int] = []
    try:
        handlers = {n: signal.signal(n, lambda number, _: came.append(number)) for n in _STOPS}
    except ValueError:  # Only the main thread is ever interrupted.
        yield
        return
    # A child inherits the mask, which so covers its start, before it can ignore the signal.
    mask = getattr(signal, "pthread_sigmask", None)
    before = mask and mask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        if mask:
            mask(signal.SIG_SETMASK, before)
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if came:
            signal.raise_signal(came[0])
