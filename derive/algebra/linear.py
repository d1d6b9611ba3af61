"""Refute linear conditions by Fourier-Motzkin elimination, rounding a bound when its symbols are integers.

Most questions about ranges and indices are of this kind. Answering them here spares loading z3, whose search
need not end when the integers are unbounded.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import lru_cache
from math import ceil, floor, gcd, lcm
from typing import NamedTuple

import sympy
from sympy import Expr, Symbol

from derive.algebra.conditions import All, AtMost, Comparison, Condition, Either, Equal, Less, Unequal
from derive.algebra.terms import Term, put, subterms

MOST_ROWS = 200
MOST_BRANCHES = 200


class Row(NamedTuple):
    """The sum of the terms and the constant is at least zero, or above it if `strict`."""

    terms: tuple[tuple[Symbol, Fraction], ...]
    constant: Fraction
    strict: bool


class _TooLarge(Exception):
    pass


def is_linear(term: Term) -> bool:
    if term.is_Mul:
        return len(term.args) == 2 and term.args[0].is_Rational and is_linear(term.args[1])
    if term.is_Add or isinstance(term, (Comparison, All, Either, sympy.Min, sympy.Max, sympy.Abs)):
        return all(map(is_linear, term.args))
    return bool(term.is_Rational or term.is_Symbol)


def connected(facts: Iterable[Condition], condition: Condition) -> list[Condition]:
    """The facts that share a symbol with the condition, directly or through one another."""
    known = [(fact, _symbols(fact)) for fact in facts if isinstance(fact, (Comparison, Either))]
    reached, size = set(_symbols(condition)), -1
    while size != len(reached):
        size = len(reached)
        reached = reached.union(*(symbols for _, symbols in known if symbols & reached))
    return [fact for fact, symbols in known if symbols & reached or not symbols or not reached]


@lru_cache(maxsize=4096)
def _symbols(condition: Condition) -> frozenset[Symbol]:
    return frozenset(condition.free_symbols)


def refutes(facts: Iterable[Condition], condition: Condition, integers: frozenset[Term]) -> bool | None:
    """True if the facts rule the condition out; None if a solver for harder problems may yet show it."""
    if not is_linear(condition):
        return None
    relevant = connected(facts, condition)
    linear = [fact for fact in relevant if is_linear(fact)]
    try:
        if _Search(integers).is_impossible([], [condition, *linear]):
            return True
    except _TooLarge:
        return None
    return False if len(linear) == len(relevant) else None


@lru_cache(maxsize=4096)
def _options(condition: Condition) -> tuple[tuple[Row | Condition, ...], ...]:
    """The condition as alternatives, each a conjunction of rows and simpler conditions."""
    if isinstance(condition, (All, Either)):
        return (condition.args,) if isinstance(condition, All) else tuple((part,) for part in condition.args)
    if corners := subterms(condition, (sympy.Min, sympy.Max, sympy.Abs)):
        corner = corners[0]
        values = (corner.args[0], -corner.args[0]) if isinstance(corner, sympy.Abs) else corner.args
        order = 1 if isinstance(corner, sympy.Min) else -1
        return tuple(
            (put(condition, {corner: best}), *(AtMost(*(best, other)[::order]) for other in values))
            for best in values
        )
    left, right = condition.args
    if isinstance(condition, Unequal):
        return ((_row(left, right, True),), (_row(right, left, True),))
    if isinstance(condition, Equal):
        return ((_row(left, right, False), _row(right, left, False)),)
    return ((_row(left, right, isinstance(condition, Less)),),)


def _row(left: Expr, right: Expr, strict: bool) -> Row:
    totals: dict[Expr, Fraction] = {}
    for core, number in (*_scaled(right, Fraction(1)), *_scaled(left, Fraction(-1))):
        totals[core] = totals.get(core, Fraction(0)) + number
    constant = totals.pop(sympy.S.One, Fraction(0))
    return Row(tuple((core, number) for core, number in totals.items() if number), constant, strict)


def _scaled(term: Expr, scale: Fraction) -> Iterator[tuple[Expr, Fraction]]:
    for part in sympy.Add.make_args(term):
        number, core = part.as_coeff_Mul(rational=True)
        factor = scale * Fraction(int(number.p), int(number.q))
        yield from _scaled(core, factor) if core.is_Add else [(core, factor)]


class _Search:
    def __init__(self, integers: frozenset[Term]) -> None:
        self.integers, self.branches = integers, 0

    def is_impossible(self, rows: list[Row], pending: list[Row | Condition]) -> bool:
        rows, pending, forks = list(rows), list(pending), []
        while pending:
            item = pending.pop()
            if isinstance(item, Row):
                rows.append(self._tightened(item))
            elif len(options := _options(item)) == 1:
                pending += options[0]
            else:
                forks.append(item)
        self.branches += 1
        if self.branches > MOST_BRANCHES:
            raise _TooLarge
        if self._eliminates(rows):
            return True
        return bool(forks) and all(
            self.is_impossible(rows, [*forks[:-1], *way]) for way in _options(forks[-1])
        )

    def _tightened(self, row: Row) -> Row:
        """With coprime whole coefficients, so that a bound on a sum of integers can be rounded."""
        if not row.terms:
            return row
        numbers = [number for _, number in row.terms]
        scale = Fraction(lcm(*(n.denominator for n in numbers)), gcd(*(n.numerator for n in numbers)))
        terms, constant = tuple((core, number * scale) for core, number in row.terms), row.constant * scale
        if all(core in self.integers for core, _ in terms):
            return Row(terms, Fraction(ceil(constant) - 1 if row.strict else floor(constant)), False)
        return Row(terms, constant, row.strict)

    def _eliminates(self, rows: list[Row]) -> bool:
        """Whether removing the symbols one by one leaves a false statement about numbers."""
        while rows:
            if any(not row.terms and (row.constant <= 0 if row.strict else row.constant < 0) for row in rows):
                return True
            sides: dict[Symbol, tuple[list[Row], list[Row]]] = {}
            for row in rows:
                for core, number in row.terms:
                    sides.setdefault(core, ([], []))[number < 0].append(row)
            if not sides:
                return False
            x = min(sides, key=lambda core: len(sides[core][0]) * len(sides[core][1]))
            rows = [row for row in rows if all(core != x for core, _ in row.terms)]
            rows += [self._tightened(_without(x, low, high)) for low in sides[x][0] for high in sides[x][1]]
            rows = list(dict.fromkeys(rows))
            if len(rows) > MOST_ROWS:
                raise _TooLarge
        return False


def _without(x: Symbol, lower: Row, upper: Row) -> Row:
    """The combination of a lower and an upper bound on x in which x cancels."""
    first, second = dict(lower.terms), dict(upper.terms)
    scale = -first[x] / second[x]
    terms = ((core, first.get(core, 0) + scale * second.get(core, 0)) for core in {**first, **second})
    constant = lower.constant + scale * upper.constant
    return Row(tuple(term for term in terms if term[1]), constant, lower.strict or upper.strict)
