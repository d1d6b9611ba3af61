"""Limits on the size of input and results. `--limit NAME=VALUE` raises one."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from derive.errors import LimitError


@dataclass
class Limits:
    file: int = 20_000_000  # bytes in a paper file or manuscript
    formula: int = 200_000  # characters in one formula
    nesting: int = 150  # brackets within brackets
    macros: int = 100_000  # macro expansions in one formula
    depth: int = 20_000  # steps from an index down to a recurrence's base case
    cases: int = 2_000_000  # values of a recurrence, or terms of a sum, worked out for one result
    terms: int = 2_000_000  # terms in one polynomial
    digits: int = 1_000_000  # digits in one exact number
    memory: int = 3_000  # megabytes for one worker


LIMITS = Limits()


def require(name: str, size: float, what: str) -> None:
    """Refuse when `size` is past the limit `name`. `what` says what grew, as in "brackets are nested"."""
    limit = getattr(LIMITS, name)
    if size > limit:
        raise LimitError(f"{what} past the limit {name} = {limit}; raise it with --limit {name}=N")


@contextmanager
def at_most(name: str, size: int) -> Iterator[None]:
    """Lower a limit for a piece of work that is not worth more."""
    stated = getattr(LIMITS, name)
    setattr(LIMITS, name, min(stated, size))
    try:
        yield
    finally:
        setattr(LIMITS, name, stated)
