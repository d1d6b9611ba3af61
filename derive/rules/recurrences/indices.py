"""Index arithmetic and tests, as functions of a cell's indices. They run for every cell."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from math import inf

from sympy import Add, Expr

from derive.algebra.conditions import AtMost, Comparison, Condition, Either, Equal, Less, conjuncts
from derive.algebra.domain import Domain
from derive.algebra.terms import put
from derive.errors import Unsupported

Indices = tuple[int, ...]
Test = Callable[[Indices], bool]

_RANGES = {Equal: (0, 0), Less: (1, inf), AtMost: (0, inf)}  # of right minus left
_RELATIONS = {"=": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le}


def _form(term: Expr, variables: Sequence[Expr]) -> tuple[int, list[tuple[int, int]]] | None:
    offset, rest = term.as_coeff_Add()
    parts = [part.as_coeff_Mul() for part in Add.make_args(rest) if part != 0]
    if not (offset.is_Integer and all(slope.is_Integer and index in variables for slope, index in parts)):
        return None
    return int(offset), [(int(slope), variables.index(index)) for slope, index in parts]


def affine(term: Expr, variables: Sequence[Expr]) -> Callable[[Indices], int] | None:
    """A sum of whole multiples of the indices, or None if the term is anything else."""
    if (form := _form(term, variables)) is None:
        return None
    start, slopes = form
    if len(slopes) == 1:
        ((slope, place),) = slopes
        return lambda at: start + slope * at[place]
    return lambda at: start + sum([slope * at[place] for slope, place in slopes])


def target(values: Sequence[Expr], variables: Sequence[Expr]) -> Callable[[Indices], Indices]:
    """The indices of a call."""
    shifts = [value - variable for value, variable in zip(values, variables, strict=False)]
    if len(values) == len(variables) and all(shift.is_Integer for shift in shifts):
        steps = list(map(int, shifts))
        return lambda at: tuple(map(operator.add, at, steps))
    parts = [part for value in values if (part := affine(value, variables))]
    if len(parts) < len(values):
        raise Unsupported("the recurrence does more than shift its indices")
    return lambda at: tuple([part(at) for part in parts])


def condition_test(condition: Condition, variables: Sequence[Expr], domain: Domain) -> Test:
    ranges, others = [], []
    for part in conjuncts(condition):
        form = _form(part.gap, variables) if type(part) in _RANGES else None
        if form and len(form[1]) in (1, 2):
            low, high = _RANGES[type(part)]
            ranges.append((low - form[0], high - form[0], *form[1][0], *[*form[1], (0, 0)][1]))
        else:
            others.append(_simple_test(part, variables, domain))

    def test(at: Indices) -> bool:
        for low, high, a, first, b, second in ranges:
            if not low <= a * at[first] + b * at[second] <= high:
                return False
        return not others or all(other(at) for other in others)

    return test


def _simple_test(condition: Condition, variables: Sequence[Expr], domain: Domain) -> Test:
    if isinstance(condition, Either):
        parts = [condition_test(part, variables, domain) for part in condition.args]
        return lambda at: any(part(at) for part in parts)
    if isinstance(condition, Comparison) and (gap := affine(condition.gap, variables)):
        compare = _RELATIONS[condition.relation]
        return lambda at: compare(0, gap(at))

    def ask(at: Indices) -> bool:
        answer = domain.decide(put(condition, dict(zip(variables, at, strict=True))))
        if answer is None:
            raise Unsupported("the premises do not say which case of the recurrence applies")
        return answer

    return ask
