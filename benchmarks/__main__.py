"""python -m benchmarks [misprints] [speed] [limits] [manuscripts --documents FILE...]"""

from __future__ import annotations

import argparse
import os
import platform
from pathlib import Path

from benchmarks import limits, manuscripts, misprints, speed

PARTS = ("misprints", "speed", "limits", "manuscripts")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument("--documents", nargs="+", default=[], type=Path, metavar="FILE", help="to audit")
    options = parser.parse_args()
    chosen = options.parts or PARTS
    if unknown := [part for part in chosen if part not in PARTS]:
        parser.error(f"no such part: {unknown[0]}")
    reports = (misprints.report, speed.report, limits.report, lambda: manuscripts.report(options.documents))
    print(f"Python {platform.python_version()}, {platform.platform(terse=True)}, {os.cpu_count()} cores")
    for part in chosen:
        print(f"\n## {part.capitalize()}\n", flush=True)
        for line in reports[PARTS.index(part)]():
            print(line, flush=True)


if __name__ == "__main__":
    main()
