"""Long calls of the library: Ctrl-C, progress and sinks.

Python runs a signal's handler as it enters the next function, and ctypes drops what a callback
raises. So a plain function as a callback on the main thread would lose Ctrl-C.
"""

import ctypes
import sys
import threading
import time
from collections.abc import Callable, Iterator
from ctypes import c_bool, c_int, c_size_t, c_void_p
from itertools import chain, repeat
from typing import Any

from ._errors import Error, InputError
from ._structs import STATUSES

Progress = bool | Callable[[int, int], object]

# The C calling convention lets a function leave its arguments unread.
_POLL = ctypes.CFUNCTYPE(c_bool)
_PROGRESS = ctypes.CFUNCTYPE(c_bool, c_void_p, c_size_t, c_size_t)
_SINK = ctypes.CFUNCTYPE(c_int, c_void_p, c_void_p)
_SECONDS_BETWEEN_REPORTS = 0.1


def _address(callback: Any) -> int | None:
    return c_void_p.from_buffer(callback).value


def _until_raised(caught: list[BaseException]) -> Iterator[bool]:
    """Resumes inside its `try`, where no exception can slip past."""
    try:
        for _ in repeat(None):
            yield True
    except BaseException as error:
        caught.append(error)


class _Bar:
    WIDTH = 30

    def __init__(self) -> None:
        self.start = time.monotonic()
        self.drawn = False

    def __call__(self, done: int, total: int) -> None:
        filled = "#" * (self.WIDTH * done // total)
        seconds = time.monotonic() - self.start
        line = f"\r[{filled:{self.WIDTH}}] {done:,} of {total:,} members, {seconds:.1f} s"
        self.drawn = True
        print(line, end="", file=sys.stderr, flush=True)

    def close(self) -> None:
        if self.drawn:
            print(file=sys.stderr)


def call(function: Callable[..., None], options: list[Any], *arguments: object) -> None:
    """Calls on this thread. `options` are the structs that take a progress callback."""
    caught: list[BaseException] = []
    answers = chain(_until_raised(caught), repeat(False))
    poll = _POLL(answers.__next__)
    for struct in options:
        struct.progress = _address(poll)
    next(answers)
    try:
        if not caught:
            function(*arguments)
    except Error:
        if not caught:
            raise
    if caught:
        raise caught.pop()


class Watch:
    """A call that reports its progress or has a sink. It runs on a thread that gets no signals."""

    def __init__(
        self, progress: Progress | None, total: int, sink: Callable[[int], None] | None = None
    ) -> None:
        if not (progress is None or isinstance(progress, bool) or callable(progress)):
            raise InputError(f"progress is {progress!r}; it must be True, False or a function")
        self._show = progress if callable(progress) else _Bar() if progress else None
        self._total = total
        self._done = 0
        self._stop = False
        self._raised: list[BaseException] = []
        self._receive = sink
        self._sink = _SINK(self._on_chunk)
        self.sink = _address(self._sink)

    def _on_progress(self, _: object, done: int, __: int) -> bool:
        self._done = max(self._done, done)
        return not self._stop

    def _on_chunk(self, _: object, chunk: int) -> int:
        try:
            if self._receive is not None:
                self._receive(chunk)
        except BaseException as error:
            self._raised.append(error)
            return STATUSES.index("cancelled")
        return STATUSES.index("ok")

    def call(self, function: Callable[..., None], options: list[Any], *arguments: object) -> None:
        busy, ended = threading.Lock(), threading.Event()
        poll = _PROGRESS(self._on_progress)
        for struct in options:
            struct.progress = _address(poll)

        def work() -> None:
            try:
                with busy:
                    if not self._stop:
                        function(*arguments)
            except BaseException as error:
                self._raised.append(error)
            ended.set()

        thread = threading.Thread(target=work, name="contrakt")
        try:
            thread.start()
            while not ended.wait(_SECONDS_BETWEEN_REPORTS):
                self._report(self._done)
            thread.join()
            if self._raised:
                raise self._raised[0]
            self._report(self._total)
        finally:
            self._stop = True
            _await_release(busy)
            self._raised.clear()
            del self._sink
            if isinstance(self._show, _Bar):
                self._show.close()

    def _report(self, done: int) -> None:
        if self._show is not None:
            self._show(done, self._total)


def caller(progress: Progress, total: int) -> Callable[..., None]:
    """`call`, or one like it that shows the progress."""
    return call if progress is False else Watch(progress, total).call


def _await_release(lock: threading.Lock) -> None:
    """The library writes to the caller's arrays until it returns, so a second Ctrl-C must wait."""
    while True:
        try:
            with lock:
                return
        except BaseException:
            continue
