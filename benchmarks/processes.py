"""Run a command, and measure it with all that it starts."""

from __future__ import annotations

import os
import resource
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

DERIVE = (sys.executable, "-m", "derive")
_SAMPLE_SECONDS = 0.2


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float  # the most that the command and its workers held at once
    status: int | None  # None if it was stopped
    output: str


def run(command: Sequence[str], seconds: float = 120, address_space: int | None = None) -> Run:
    def cap() -> None:
        if address_space:
            resource.setrlimit(resource.RLIMIT_AS, (address_space, address_space))

    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
            preexec_fn=cap,
        )
        peak, sampled = 0.0, start
        while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
            if (now := time.perf_counter()) - start > seconds:
                os.killpg(process.pid, signal.SIGKILL)
            elif now - sampled > _SAMPLE_SECONDS:
                peak, sampled = max(peak, _resident(process.pid)), now
            time.sleep(0.002)
        elapsed = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(ended[1])
        largest = ended[2].ru_maxrss / (1024**2 if sys.platform == "darwin" else 1024)
        output.seek(0)
        status = None if elapsed > seconds else process.returncode
        return Run(elapsed, max(peak, largest), status, output.read().decode(errors="replace"))


def best_of(count: int, command: Sequence[str]) -> Run:
    return min((run(command) for _ in range(count)), key=lambda one: one.seconds)


def _resident(group: int) -> float:
    """Megabytes over the process group. Pages that workers share are counted for each, so it errs high."""
    pages = 0
    for path in Path("/proc").glob("[0-9]*/stat"):
        try:
            fields = path.read_text().rpartition(")")[2].split()
        except OSError:
            continue
        pages += int(fields[21]) if int(fields[2]) == group else 0
    return pages * resource.getpagesize() / 1024**2
