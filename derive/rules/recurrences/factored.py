"""A large generating function from its table of probabilities, each kept as a product.

The probabilities of a chain share most of their factors: every way to reach a state may pass through
(1 - 1/n)(1 - 2/n)... So a value is a product of irreducible factors of the coefficients, times a cofactor,
and a sum keeps the factors that its terms have in common. That finds a good basis without being told one.
Only the small cofactors are added and multiplied, and the products are multiplied out once, at the end.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from itertools import product
from operator import add, mul
from typing import Any

from sympy import Add, Expr

from derive.algebra.terms import Applied
from derive.errors import Unsupported
from derive.limits import require
from derive.rules.engine import Context
from derive.rules.recurrences import tables
from derive.rules.recurrences.cases import Piece
from derive.rules.recurrences.compiled import Code, Program
from derive.rules.recurrences.generating import Series
from derive.rules.recurrences.indices import Indices
from derive.rules.recurrences.polynomials import linear_form
from derive.rules.recurrences.shapes import calls, shape_of, stated

# The exponents of all the factors are packed into one integer, so that multiplying products is one addition.
_BITS = 40
Factored = tuple[int, Any]  # those exponents and the cofactor; None stands for zero


class FactoredTable(Program):
    def __init__(self, series: Series, context: Context) -> None:
        self._factors: list[Any] = []
        self._places: dict[str, int] = {}
        self._sums: dict[tuple[Any, ...], tuple[int, list[Any]]] = {}
        self._slopes: dict[Expr, tuple[dict[Expr, Expr], Expr]] = {}

        def unfold(family: Applied) -> list[Piece]:
            return [
                (when, self._expanded(body, context))
                for when, body in stated(family.head, context).at(family)
            ]

        super().__init__(
            series.table,
            True,
            unfold,
            lambda call: shape_of(call.head, context),
            context,
            list(series.bases.values()),
        )

    def _expanded(self, body: Expr, context: Context) -> Expr:
        slopes, rest = linear_form(body, calls(body), context.domain) if calls(body) else ({}, body)
        if slopes and rest != 0:
            raise Unsupported("the recurrence for the probabilities is not homogeneous")
        slopes = {call: context.domain.expanded(slope) for call, slope in slopes.items()}
        body = Add(rest, *(slope * call for call, slope in slopes.items()))
        self._slopes[body] = slopes, rest
        return body

    def _body(self, body: Expr, variables: list[Expr], needs: list[Applied]) -> Code:
        slopes, rest = self._slopes[body]
        needs += slopes
        codes = [self._code(part, variables, []) for part in slopes.values() or [rest]]
        used = [
            place
            for place, index in enumerate(variables)
            if any(p.has(index) for p in (rest, *slopes.values()))
        ]
        weights: dict[Indices, list[Factored | None]] = {}

        def code(at: Indices, values: Sequence[Any]) -> Factored | None:
            key = tuple([at[place] for place in used])
            if (found := weights.get(key)) is None:
                found = weights[key] = [self._factored(part(at, ())) for part in codes]
            return self._combination(found, values) if slopes else found[0]

        return code

    def _factored(self, value: Any) -> Factored | None:
        if value == 0:
            return None
        number, factors = (self.ring.constant(0) + value).factor()
        exponents = 0
        for factor, power in factors:
            place = self._places.setdefault(str(factor), len(self._factors))
            self._factors[place : place + 1] = [factor]
            exponents += int(power) << (_BITS * place)
        return exponents, int(number) if number == int(number) else number

    def _combination(
        self, weights: list[Factored | None], values: Sequence[Factored | None]
    ) -> Factored | None:
        first, key, cofactors = None, [], []
        for weight, value in zip(weights, values, strict=True):
            if weight and value:
                exponents = weight[0] + value[0]
                first = exponents if first is None else first
                key.append((exponents - first, weight[1]))
                cofactors.append(value[1])
        if first is None:
            return None
        if (found := self._sums.get(pattern := tuple(key))) is None:
            common = _lowest([first + excess for excess, _ in key]) - first
            found = self._sums[pattern] = common, [self._product(excess - common) * n for excess, n in key]
        return first + found[0], reduce(add, map(mul, found[1], cofactors))

    def _product(self, exponents: int) -> Any:
        total = self.ring.constant(1)
        for factor, power in zip(self._factors, _unpacked(exponents), strict=False):
            if power:
                total *= factor**power
                require("terms", len(total), "a value of the recurrence has terms")
        return total

    def keeps(self, cell: tables.Cell, value: Any) -> bool:
        return value is None or super().keeps(cell, value[1])

    def total(self, series: Series) -> Any:
        """The sum of the series, whose limits are whole numbers."""
        counts = [found.variable for found in series.sums]
        ranges = [range(found.low, found.high + 1) for found in series.sums]
        indices = [series.table.values[slot] for slot in self._shape(series.table).steps]
        points = [dict(zip(counts, point, strict=True)) for point in product(*ranges)]
        goals = [(0, tuple(point[i] if i in point else int(i) for i in indices)) for point in points]
        values = tables.work_out(self, goals, tables.plan(self, goals, ()))
        self.known.clear()
        bases = {count: self.ring.gen(self.generators.index(base)) for count, base in series.bases.items()}
        parts = []
        for point, value in zip(points, values, strict=True):
            if value is not None:
                weight = self._product(value[0])
                for count, power in point.items():
                    weight *= bases[count] ** power
                parts.append(weight * value[1])
        require("terms", sum(map(len, parts)), "a value of the recurrence has terms")
        while len(parts) > 1:
            parts = [sum(parts[i + 1 : i + 2], parts[i]) for i in range(0, len(parts), 2)]
        return parts[0] if parts else 0


def _unpacked(exponents: int) -> list[int]:
    return [(exponents >> shift) % (1 << _BITS) for shift in range(0, exponents.bit_length(), _BITS)]


def _lowest(products: list[int]) -> int:
    columns = zip(*map(_unpacked, products), strict=False)
    return sum(min(column) << (_BITS * place) for place, column in enumerate(columns))
