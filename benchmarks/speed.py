"""Speed and memory, beside plain SymPy and Maxima in the same run."""

from __future__ import annotations

import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from math import inf
from pathlib import Path

from benchmarks import samples
from benchmarks.processes import DERIVE, best_of, run
from benchmarks.tables import table

PATIENCE = 60.0  # seconds
USUAL_CLAIMS = 100
Row = list[object]


@dataclass(frozen=True)
class Timing:
    seconds: float = inf
    check: str = ""

    def __str__(self) -> str:
        return f"over {PATIENCE:.0f} s" if self.seconds == inf else f"{self.seconds:.2f} s"


def _timed(engine: str, work: str, size: int) -> Timing | None:
    """The best of three runs, or of one when it is slow. None when Maxima is not installed."""
    if engine == "Maxima":
        if not shutil.which("maxima"):
            return None
        script = Path(__file__).with_name("workloads.mac")
        command = [
            "maxima",
            "--very-quiet",
            f'--batch-string=work: \'{work}$ size: {size}$ batchload("{script}")$',
        ]
    else:
        command = [sys.executable, "-m", "benchmarks.workloads", engine, work, str(size)]
    timings = []
    for _ in range(3):
        done = run(command, PATIENCE * (1 if engine == "Maxima" else 3))
        found = re.search(r"seconds=([\d.e-]+) check=(\d+)", done.output)
        if done.status is not None and not found:
            raise SystemExit(f"{engine} failed on {work} {size}:\n{done.output}")
        timings.append(Timing(float(found[1]), found[2]) if found else Timing())
        if timings[-1].seconds > 20:
            break
    return min(timings, key=lambda timing: timing.seconds)


def _row(work: str, ours: object, theirs: object, result: str, target: str, met: bool) -> Row:
    return [work, ours, theirs, result, target, "yes" if met else "NO"]


def _faster(work: str, ours: Timing | None, peer: str, theirs: Timing | None, times: float) -> Row:
    assert ours is not None
    if theirs is None:
        return [work, ours, f"{peer} is not installed, so this is skipped", "", f"{times:g}×", ""]
    if ours.check and theirs.check and ours.check != theirs.check:
        raise SystemExit(f"{work}: derive and {peer} disagree")
    ratio = theirs.seconds / ours.seconds
    return _row(work, ours, f"{peer} {theirs}", _compared(ratio), f"{times:g}×", ratio >= times)


def _compared(ratio: float) -> str:
    return f"{ratio:.1f}× faster" if ratio >= 1 else f"{1 / ratio:.1f}× slower"


def _papers() -> Row:
    ours, theirs = best_of(3, [*DERIVE, "verify", "--jobs", "2"]), _timed("sympy", "pgf", 4)
    small = _timed("derive", "pgf", 4)
    assert theirs and small and theirs.check == small.check, "derive and SymPy disagree"
    met = ours.seconds < theirs.seconds and ours.megabytes < 1000
    result = _compared(theirs.seconds / ours.seconds)
    used = f"{ours.seconds:.1f} s, {ours.megabytes:.0f} MB"
    return _row(
        "all five papers, whole process",
        used,
        f"SymPy, φ(4,4) alone, {theirs}",
        result,
        "faster; under 1 GB",
        met,
    )


def _recurrences() -> Iterator[Row]:
    maxima = _timed("Maxima", "pgf", 12)
    yield _faster("φ(12,12)", _timed("derive", "pgf", 12), "Maxima", maxima, 10)
    whole = best_of(3, [*DERIVE, "query", r"\phi_{12,12}(u,v)", "--paper", "gani"])
    assert whole.status == 0, whole.output
    yield _faster("φ(12,12), `derive query` with printing", Timing(whole.seconds), "Maxima", maxima, 2.5)
    ours, theirs = _timed("derive", "pgf", 20), _timed("Maxima", "pgf", 20)
    assert ours and (not theirs or theirs.check in ("", ours.check)), "derive and Maxima disagree"
    yield _row(
        "φ(20,20)", ours, f"Maxima {theirs or 'is not installed'}", "", "within 60 s", ours.seconds < PATIENCE
    )
    yield _faster(
        "a_r(i) to i = 1000",
        _timed("derive", "triangle", 1000),
        "Maxima",
        _timed("Maxima", "triangle", 1000),
        5,
    )


def _reproduction_number() -> Iterator[Row]:
    ours = _timed("derive", "r0", 40)
    for peer, engine in (("SymPy", "sympy"), ("Maxima", "Maxima")):
        yield _faster("R0 of 40 stages", ours, peer, _timed(engine, "r0", 40), 3)


def _start_up() -> Iterator[Row]:
    for arguments, most in ((["--help"], 0.5), (["check", "(a+b)^2 = a^2 + 2ab + b^2"], 1.5)):
        # In turns, since the machine's speed drifts by more than the margin.
        commands = ([sys.executable, "-c", "import sympy"], [*DERIVE, *arguments])
        turns = [[run(command, PATIENCE).seconds for command in commands] for _ in range(9)]
        sympy, seconds = map(min, zip(*turns, strict=True))
        peer = f"`import sympy` {sympy:.2f} s"
        ratio = seconds / sympy
        yield _row(
            f"`derive {arguments[0]}`",
            f"{seconds:.2f} s",
            peer,
            f"{ratio:.2f}× the time",
            f"{most}×",
            ratio <= most,
        )


def _growth() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        for command, name, make in (
            ("verify", "paper.toml", samples.paper),
            ("audit", "manuscript.tex", samples.manuscript),
        ):
            path, runs = Path(folder, name), []
            for size in (USUAL_CLAIMS, 10 * USUAL_CLAIMS):
                path.write_text(make(size))
                runs.append(run([*DERIVE, command, str(path)], 10 * PATIENCE))
                assert runs[-1].status == 1, runs[-1].output
            usual, large = (f"{one.seconds:.1f} s, {one.megabytes:.0f} MB" for one in runs)
            time, memory = runs[1].seconds / runs[0].seconds, runs[1].megabytes / runs[0].megabytes
            work, result = (
                f"a {path.stem} of {10 * USUAL_CLAIMS} formulas",
                f"{time:.1f}× the time, {memory:.1f}× the memory",
            )
            yield _row(
                work, large, f"itself at {USUAL_CLAIMS}: {usual}", result, "12×", max(time, memory) <= 12
            )


def _rows() -> Iterator[Row]:
    yield _papers()
    for part in (_recurrences, _reproduction_number, _start_up, _growth):
        yield from part()


def report() -> Iterator[str]:
    return table(["Work", "derive", "Beside", "Result", "Target", "Met"], _rows())
