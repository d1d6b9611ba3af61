"""Work out a recurrence at whole-number indices: from the top to find what is needed, then from the bottom."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from typing import Any, Protocol

from derive.errors import Undefined
from derive.limits import require

Cell = Any  # anything hashable that names one value
Recipe = tuple[Sequence[Cell], Callable[[list[Any]], Any]]  # the cells that it needs, and what it makes of them


class TooMany(Exception):
    """More cells are needed than the caller wished to work out one by one."""


class Table(Protocol):
    known: dict[Hashable, Any]

    def recipe(self, cell: Cell) -> Recipe: ...

    def is_bulky(self, value: Any) -> bool:
        """Whether the value should be forgotten once it has been used."""


def plan(table: Table, goal: Cell, known: dict[Hashable, Any], most: float) -> dict[Cell, Recipe]:
    """The recipes for the goal and all that it needs, each after its ingredients."""
    done: dict[Cell, Recipe] = {}
    path: dict[Cell, Recipe] = {}
    stack = [goal]
    while stack:
        cell = stack[-1]
        if cell in done or cell in known:
            stack.pop()
        elif cell in path:
            done[stack.pop()] = path.pop(cell)
        else:
            needs = (path.setdefault(cell, table.recipe(cell)))[0]
            if any(need in path for need in needs):
                raise Undefined("a value of the recurrence is defined in terms of itself")
            stack += needs
            if len(done) + len(path) > most:
                raise TooMany
            if len(path) % 64 == 0:
                require("depth", len(path), "a recurrence goes down without reaching a base case")
    require("cases", len(done), "the values of a recurrence run")
    return done


def work_out(table: Table, goal: Cell, recipes: dict[Cell, Recipe]) -> Any:
    known = table.known
    uses = Counter(need for needs, _ in recipes.values() for need in needs)
    for cell, (needs, make) in recipes.items():
        if cell not in known:
            known[cell] = make([known[need] for need in needs])
        for need in needs:
            uses[need] -= 1
            if not uses[need] and need in recipes and table.is_bulky(known[need]):
                del known[need]
    return known[goal]
