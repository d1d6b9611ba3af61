"""Hostile input under a cap of 4 GB and 20 seconds: each must end in a refusal that says why."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.processes import DERIVE, run
from benchmarks.tables import table

SECONDS = 20
BYTES = 4 * 1024**3
MANUSCRIPTS = {
    "macro.tex": r"\newcommand{\again}{\again\again} \[ 1 + \again = 2 \]",
    "input.tex": r"\input{input} \[ 1 + 1 = 2 \]",
}


def _cases(folder: str) -> dict[str, list[str]]:
    return {
        "`9^{9^{9^9}}`": ["query", "9^{9^{9^9}}"],
        "5,000 nested brackets": ["check", f"{'(' * 5000}x{')' * 5000} = x"],
        "a macro that calls itself": ["audit", "--all", f"{folder}/macro.tex"],
        "an `\\input` that calls itself": ["audit", f"{folder}/input.tex"],
        "a recurrence with no base case": ["query", "a_5", "--given", "a_n = a_{n+1} + 1"],
        "φ(9000,9000)": ["query", r"\phi_{9000,9000}(u,v)", "--paper", "gani"],
        "contradictory premises": ["check", "x = 1", "--given", "x > 2", "--given", "x < 0"],
    }


def _rows() -> Iterator[list[object]]:
    with tempfile.TemporaryDirectory() as folder:
        for name, text in MANUSCRIPTS.items():
            Path(folder, name).write_text(text)
        for label, arguments in _cases(folder).items():
            done = run([*DERIVE, *arguments], SECONDS, BYTES)
            lines = done.output.replace(f"{folder}/", "").splitlines()
            telling = (
                line
                for line in lines
                if any(word in line for word in ("limit", "itself", "base", "contradict"))
            )
            said = "NO ANSWER" if done.status is None else next(telling, lines[0] if lines else "")
            yield [label, f"{done.seconds:.1f} s", f"{done.megabytes:.0f} MB", said.strip()]


def report() -> Iterator[str]:
    return table(["Input", "Time", "Memory", "What it says"], _rows())
