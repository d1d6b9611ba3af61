"""Worker processes, so that work which hangs, crashes or exhausts memory costs only its own result.

The data that tasks share reaches each worker once, and each worker takes a run of neighbouring tasks,
so that what it has cached for one claim serves the next.
"""

from __future__ import annotations

import contextlib
import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
import traceback
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any, Self, TypeVar

from derive.errors import DeriveError
from derive.limits import LIMITS, Limits

T = TypeVar("T")
Progress = Callable[[int, int], None]  # tasks done, and tasks in all

START_METHOD = "fork" if sys.platform == "linux" else "spawn"
_STACK = 250 * 2**20
_RECURSION = 200_000
# The time limit counts processor time, so that a busy machine changes no verdict. A worker that
# only waits is stopped once the clock has run this many times as long.
_PATIENCE = 4 if hasattr(signal, "setitimer") else 1
_START_UP = 2.0  # seconds


class Stopped(DeriveError):
    """A task that ran out of time or memory, or met a bug of ours."""


class Pool:
    """Runs `function(shared, task)` for many tasks. Leaving the `with` block ends every worker."""

    def __init__(self, shared: object, jobs: int | None = None) -> None:
        self._shared = shared
        self._workers: list[_Worker | None] = [None] * (jobs or _cores())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        with _uninterrupted():
            for worker in filter(None, self._workers):
                worker.stop()

    def map(
        self,
        function: Callable[[Any, Any], T],
        tasks: Sequence[object],
        timeout: float,
        progress: Progress | None = None,
    ) -> list[T | DeriveError]:
        """Each task's result in order, or the error that it raised or that stopped it."""
        count = min(len(self._workers), len(tasks))
        runs = [
            deque(range(len(tasks) * slot // count, len(tasks) * (slot + 1) // count))
            for slot in range(count)
        ]
        outcomes: dict[int, T | DeriveError] = {}
        busy: dict[int, tuple[_Worker, int, float]] = {}
        while len(outcomes) < len(tasks):
            for slot in range(count):
                if slot not in busy and (runs[slot] or _steal(runs, slot)):
                    worker, index = self._worker(slot), runs[slot].popleft()
                    worker.send(function, tasks[index], timeout)
                    busy[slot] = worker, index, time.monotonic() + timeout * _PATIENCE + _START_UP
            ready = wait([worker.connection for worker, _, _ in busy.values()], timeout=0.2)
            for slot, (worker, index, deadline) in list(busy.items()):
                if worker.connection in ready:
                    outcomes[index] = worker.receive(timeout)
                elif time.monotonic() > deadline:
                    worker.stop()
                    outcomes[index] = _timed_out(timeout)
                else:
                    continue
                del busy[slot]
            if progress:
                progress(len(outcomes), len(tasks))
        return [outcomes[index] for index in range(len(tasks))]

    def _worker(self, slot: int) -> _Worker:
        worker = self._workers[slot]
        if worker is None or not worker.process.is_alive():
            others = [other.connection for other in self._workers if other]
            with _uninterrupted():
                worker = self._workers[slot] = _Worker.start(self._shared, others)
        return worker


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _steal(runs: list[deque[int]], slot: int) -> bool:
    """Give an idle worker the later half of the longest run."""
    longest = max(runs, key=len)
    for _ in range((len(longest) + 1) // 2):
        runs[slot].appendleft(longest.pop())
    return bool(runs[slot])


@contextlib.contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold Ctrl-C back while a worker is being started or stopped, so that none is lost track of."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _timed_out(timeout: float) -> Stopped:
    return Stopped(f"timed out after {timeout:g} s; raise the limit with --timeout S")


def _memory_limit() -> str:
    return f"the limit memory = {LIMITS.memory} MB; raise it with --limit memory=N"


@dataclass
class _Worker:
    process: Any
    connection: Connection
    function: object = None

    @classmethod
    def start(cls, shared: object, others: list[Connection]) -> _Worker:
        context: Any = multiprocessing.get_context(START_METHOD)
        ours, theirs = context.Pipe()
        # A forked worker must drop our ends of the pipes, or it would never see us go away.
        inherited = [ours, *others] if START_METHOD == "fork" else []
        process = context.Process(target=_work, args=(theirs, inherited, shared, LIMITS), daemon=True)
        process.start()
        theirs.close()
        return cls(process, ours)

    def send(self, function: object, task: object, timeout: float) -> None:
        # A function may carry much data, so it is sent only when it changes.
        fresh, self.function = None if function is self.function else function, function
        with contextlib.suppress(OSError):  # it has died, as `receive` will find
            self.connection.send((fresh, task, timeout))

    def receive(self, timeout: float) -> Any:
        try:
            return self.connection.recv()
        except (EOFError, OSError):
            self.stop()
        if -self.process.exitcode == getattr(signal, "SIGPROF", None):
            return _timed_out(timeout)
        return Stopped(f"its worker process was killed, perhaps at {_memory_limit()}")

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.connection.close()


def _work(connection: Connection, inherited: list[Connection], shared: object, limits: Limits) -> None:
    for end in inherited:
        end.close()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which then stops us
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if hasattr(signal, "setitimer"):
        signal.signal(signal.SIGPROF, signal.SIG_DFL)  # ends the process even inside a C library
    with contextlib.suppress(OSError):
        os.dup2(2, 1)  # FLINT's last words go to standard output, which may be JSON
    vars(LIMITS).update(vars(limits))
    _cap_memory()
    gc.freeze()
    gc.set_threshold(50_000)
    sys.setrecursionlimit(_RECURSION)
    sys.set_int_max_str_digits(0)  # the limit `digits` stands in for it
    threading.stack_size(_STACK)
    thread = threading.Thread(target=_serve, args=(connection, shared))
    thread.start()
    thread.join()


def _cap_memory() -> None:
    # Only Linux enforces this cap. What the parent had mapped does not count against it.
    with contextlib.suppress(ImportError, OSError, ValueError, OverflowError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        mapped = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        wanted = mapped + _STACK + LIMITS.memory * 2**20
        soft, hard = resource.getrlimit(resource.RLIMIT_AS)
        resource.setrlimit(resource.RLIMIT_AS, (wanted if soft < 0 else min(wanted, soft), hard))


def _serve(connection: Connection, shared: object) -> None:
    function: Any = None
    with contextlib.suppress(EOFError, OSError):
        while True:
            fresh, task, timeout = connection.recv()
            function = fresh or function
            _set_timer(timeout)
            try:
                connection.send(function(shared, task))
            except Exception as error:
                connection.send(_explained(error))
            _set_timer(0)


def _set_timer(seconds: float) -> None:
    if hasattr(signal, "setitimer"):
        signal.setitimer(signal.ITIMER_PROF, seconds)


def _explained(error: Exception) -> DeriveError:
    if isinstance(error, DeriveError):
        return error
    if isinstance(error, MemoryError):
        return Stopped(f"out of memory at {_memory_limit()}")
    if isinstance(error, RecursionError):
        return Stopped("the work is nested more deeply than Python allows")
    return Stopped(describe_bug(error))


def describe_bug(error: BaseException) -> str:
    """One line on an exception that should never have happened, with our own line nearest to it."""
    frames = traceback.extract_tb(error.__traceback__)
    package = Path(__file__).parent
    ours = [frame for frame in frames if Path(frame.filename).is_relative_to(package)]
    where = f" at {Path(ours[-1].filename).relative_to(package)}:{ours[-1].lineno}" if ours else ""
    return f"a bug in derive ({type(error).__name__}{where}: {str(error)[:200]})"
