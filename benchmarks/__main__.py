"""python -m benchmarks [misprints] [speed] [limits]"""

from __future__ import annotations

import argparse
import os
import platform

from benchmarks import limits, misprints, speed

PARTS = {"misprints": misprints.report, "speed": speed.report, "limits": limits.report}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; all by default")
    chosen = parser.parse_args().parts or list(PARTS)
    if unknown := [part for part in chosen if part not in PARTS]:
        parser.error(f"no such part: {unknown[0]}")
    print(f"Python {platform.python_version()}, {platform.platform(terse=True)}, {os.cpu_count()} cores")
    for part in chosen:
        print(f"\n## {part.capitalize()}\n", flush=True)
        for line in PARTS[part]():
            print(line, flush=True)


if __name__ == "__main__":
    main()
