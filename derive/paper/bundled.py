"""The papers and reviewed findings that come with derive."""

from __future__ import annotations

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries them inside the package; a checkout keeps them beside it.
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent
PAPERS = _ROOT / "papers"
CHECKS = _ROOT / "checks"


def bundled_ids() -> list[str]:
    return sorted(path.stem for path in PAPERS.glob("*.toml"))
