"""Sparse elimination on terms as they stand. A chain of n stages gives n products, never 2^n terms."""

from __future__ import annotations

from collections.abc import Sequence

from sympy import Expr, Rational, S
from sympy.utilities.iterables import strongly_connected_components

from derive.algebra.domain import Domain
from derive.algebra.terms import symbols_of
from derive.rules.models.forms import is_small, total

Rows = Sequence[Sequence[Expr]]


def blocks(rows: Rows) -> list[list[int]]:
    """The positions of the irreducible diagonal blocks, in order."""
    edges = [(i, k) for i, row in enumerate(rows) for k, entry in enumerate(row) if entry is not S.Zero]
    return sorted(map(sorted, strongly_connected_components((range(len(rows)), edges))))


def submatrix(rows: Rows, positions: Sequence[int]) -> Rows:
    return [[rows[i][k] for k in positions] for i in positions]


class Factorization:
    """Elimination with no exchange of rows. It stops at a pivot that is zero, which `pivots` then ends with.

    It starts from the last state. Infection mostly enters at the first, whose column is then all products.
    """

    def __init__(self, rows: Rows, domain: Domain) -> None:
        self._domain = domain
        self._rows = [
            {k: entry for k, entry in enumerate(row[::-1]) if entry is not S.Zero} for row in rows[::-1]
        ]
        self.pivots: list[Expr] = []
        for k, row in enumerate(self._rows):
            self.pivots.append(S.Zero if _seems_zero(row.get(k, S.Zero)) else row[k])
            if self.pivots[-1] == 0:
                return
            for lower in (lower for lower in self._rows[k + 1 :] if k in lower):
                lower[k] /= row[k]
                for column in (column for column in row if column > k):
                    lower[column] = total([lower.get(column, S.Zero), -lower[k] * row[column]], self._domain)

    def column(self, position: int) -> list[Expr]:
        """That column of the inverse."""
        x = [S.One if i == position else S.Zero for i in reversed(range(len(self._rows)))]
        for i, row in enumerate(self._rows):
            x[i] = total([x[i], *(-entry * x[k] for k, entry in row.items() if k < i)], self._domain)
        for i, row in reversed(list(enumerate(self._rows))):
            x[i] = total([x[i], *(-entry * x[k] for k, entry in row.items() if k > i)], self._domain) / row[i]
        return x[::-1]


def _seems_zero(pivot: Expr) -> bool:
    """A small pivot is in normal form already. A large one is tried at a point, and at worst refused."""
    if is_small(pivot):
        return bool(pivot == 0)
    point = {x: Rational(pow(3, place + 7, 10007), 9973) for place, x in enumerate(symbols_of(pivot))}
    return bool(pivot.xreplace(point) == 0)
