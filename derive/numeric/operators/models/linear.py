"""Linear algebra that also works on jets."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from flint import acb, fmpq

from derive.numeric.jets import constant
from derive.numeric.scalars import ONE, ZERO, Value, is_zero, reciprocal
from derive.numeric.values import Point


def vanishes(value: Value) -> bool:
    """Whether the value cannot be told from zero."""
    value = constant(value)
    return value.contains(0) if type(value) is acb else is_zero(value)


def plus_multiple(row: Sequence[Value], scale: Value, other: Sequence[Value]) -> list[Value]:
    return [a if is_zero(b) else a + scale * b for a, b in zip(row, other, strict=True)]


def reduced_with_identity(rows: Iterable[Sequence[Value]]) -> list[list[Value]]:
    """The reduced row echelon form of the matrix with the identity to its right."""
    given = list(rows)
    wide = [[*row, *(ONE if i == k else ZERO for k in range(len(given)))] for i, row in enumerate(given)]
    rank = 0
    for column in range(len(wide[0])):
        pivot = next((i for i in range(rank, len(wide)) if not vanishes(wide[i][column])), None)
        if pivot is None:
            continue
        wide[rank], wide[pivot] = wide[pivot], wide[rank]
        wide[rank] = plus_multiple([ZERO] * len(wide[0]), reciprocal(wide[rank][column]), wide[rank])
        for i, row in enumerate(wide):
            if i != rank and not is_zero(row[column]):
                wide[i] = plus_multiple(row, -row[column], wide[rank])
        rank += 1
    return wide


def generic(place: int, draw: int = 0) -> Value:
    """Positive numbers with no pattern that a model could share."""
    return fmpq(pow(7 + 10 * draw, place + 5, 1009) + 200, 811)


def nearby(point: Point) -> Point:
    """The point moved off any special position. What is not zero there is not zero in general."""
    return {
        name: value + generic(place) / 1000 if type(value) is fmpq else value
        for place, (name, value) in enumerate(sorted(point.items()))
    }
