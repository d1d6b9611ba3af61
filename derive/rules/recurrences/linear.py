"""Linear inequalities among indices, decided by Fourier and Motzkin's elimination.

Case analysis asks hundreds of such questions, each far too small to be worth a call to the solver.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from math import gcd

from sympy import Add, Symbol

from derive.algebra.conditions import AtMost, Comparison, Condition, Equal, Less, Unequal
from derive.algebra.domain import Domain

Row = tuple[frozenset[tuple[Symbol, int]], int]  # whole multiples of integers, plus a constant, is at least 0
_MOST_ROWS = 200


def _row(slopes: dict[Symbol, int], constant: int) -> Row:
    common = gcd(*slopes.values()) or 1
    return frozenset((name, slope // common) for name, slope in slopes.items() if slope), constant // common


@lru_cache(maxsize=8192)
def _form(condition: Comparison) -> tuple[dict[Symbol, int], int] | None:
    """Right minus left, if it is linear with whole coefficients."""
    slopes: dict[Symbol, int] = {}
    constant = 0
    for sign, side in ((-1, condition.left), (1, condition.right)):
        for part in Add.make_args(side):
            number, name = part.as_coeff_Mul()
            if not (number.is_Integer and (name == 1 or name.is_Symbol)):
                return None
            if name == 1:
                constant += sign * int(number)
            else:
                slopes[name] = slopes.get(name, 0) + sign * int(number)
    return {name: slope for name, slope in slopes.items() if slope}, constant


def _whole_form(condition: Condition, domain: Domain) -> tuple[dict[Symbol, int], int] | None:
    form = _form(condition) if isinstance(condition, Comparison) else None
    return form if form is not None and domain.integers.issuperset(form[0]) else None


def _at_least(form: tuple[dict[Symbol, int], int], sign: int, least: int) -> Row:
    return _row({name: sign * slope for name, slope in form[0].items()}, sign * form[1] - least)


@lru_cache(maxsize=512)
def _rows(domain: Domain) -> frozenset[Row]:
    ends = {Less: [(1, 1)], AtMost: [(1, 0)], Equal: [(1, 0), (-1, 0)], Unequal: []}
    forms = ((type(fact), _whole_form(fact, domain)) for fact in domain.facts)
    return frozenset(_at_least(form, *end) for kind, form in forms if form for end in ends[kind])


@lru_cache(maxsize=8192)
def _is_impossible(rows: frozenset[Row]) -> bool:
    while True:
        if any(constant < 0 for slopes, constant in rows if not slopes):
            return True
        names = {name for slopes, _ in rows for name, _ in slopes}
        if not names or len(rows) > _MOST_ROWS:
            return False
        rows = frozenset(_without(min(names, key=lambda name: (name.name, type(name).__name__)), rows))


def _without(name: Symbol, rows: frozenset[Row]) -> Iterable[Row]:
    sides: tuple[list[tuple[dict[Symbol, int], int]], ...] = ([], [])
    for row in rows:
        slopes = dict(row[0])
        if name in slopes:
            sides[slopes[name] < 0].append((slopes, row[1]))
        else:
            yield row
    for low, a in sides[0]:
        for high, b in sides[1]:
            up, down = low[name], -high[name]
            slopes = {other: down * low.get(other, 0) + up * high.get(other, 0) for other in low | high}
            yield _row(slopes, down * a + up * b)


def is_empty(domain: Domain) -> bool:
    return _is_impossible(_rows(domain))


def possible_signs(condition: Condition, domain: Domain) -> set[int] | None:
    """The signs that right minus left may have. None unless it is a linear form in integers."""
    form = _whole_form(condition, domain)
    if form is None:
        return None
    if not form[0]:
        return {(form[1] > 0) - (form[1] < 0)}
    tests = {sign: {_at_least(form, sign, 1)} for sign in (1, -1)}
    tests[0] = {_at_least(form, sign, 0) for sign in (1, -1)}
    return {sign for sign, rows in tests.items() if not _is_impossible(_rows(domain) | rows)}
