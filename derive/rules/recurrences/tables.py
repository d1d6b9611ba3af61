"""Work out a recurrence at whole-number indices: down to find what is needed, then up."""

from __future__ import annotations

import gc
from collections import Counter
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from math import inf
from typing import Any, Protocol

from derive.errors import Undefined
from derive.limits import LIMITS, require

Cell = tuple[int, tuple[int, ...]]  # a family and its indices
Recipe = tuple[
    Sequence[Cell], Callable[[tuple[int, ...], list[Any]], Any]
]  # what it needs, and how it is made


class TooMany(Exception):
    """More cells are needed than the caller wished to work out one by one."""


class Table(Protocol):
    known: dict[Cell, Any]

    def recipe(self, cell: Cell) -> Recipe: ...

    def keeps(self, cell: Cell, value: Any) -> bool:
        """Whether a value is worth its memory once it has been used. It also enforces the limits on size."""


@contextmanager
def without_collection() -> Iterator[None]:
    """A table is a great many small objects with no cycles, which the collector would keep walking."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@without_collection()
def plan(
    table: Table, goals: Iterable[Cell], known: Container[Cell], most: float = inf
) -> dict[Cell, Recipe]:
    """The recipes for the goals and all that they need, each after its ingredients."""
    done: dict[Cell, Recipe] = {}
    path: dict[Cell, Recipe] = {}
    stack, room, depth = list(goals), min(most, LIMITS.cases), LIMITS.depth
    while stack:
        cell = stack[-1]
        if cell in path:
            done[stack.pop()] = path.pop(cell)
        elif cell in done or cell in known:
            stack.pop()
        else:
            path[cell] = recipe = table.recipe(cell)
            for need in recipe[0]:
                if need not in done:
                    if need in path:
                        raise Undefined("a value of the recurrence is defined in terms of itself")
                    stack.append(need)
            room -= 1
            if room < 0 or len(path) > depth + 1:
                require("depth", len(path) - 1, "a recurrence goes down without reaching a base case")
                require("cases", len(done) + len(path), "the values of a recurrence run")
                raise TooMany
    return done


@without_collection()
def work_out(table: Table, goals: Sequence[Cell], recipes: dict[Cell, Recipe]) -> list[Any]:
    known = table.known
    uses: Counter[Cell] | None = None  # counted only once some value is too bulky to keep
    bulky: dict[Cell, int] = {}
    for cell, (needs, make) in recipes.items():
        value = known[cell] = make(cell[1], [known[need] for need in needs])
        if not table.keeps(cell, value):
            uses = uses or Counter(chain(goals, *(needs for needs, _ in recipes.values())))
            bulky[cell] = uses[cell]
        for need in needs if bulky else ():
            if need in bulky:
                bulky[need] -= 1
                if not bulky[need]:
                    del known[need], bulky[need]
    return [known[goal] for goal in goals]
