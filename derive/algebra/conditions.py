"""Statements about terms: the goals that the engine proves and the facts that it may use.

They are inert, so that building or substituting into one never decides it.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache

from sympy import Basic, Expr, S

from derive.algebra.terms import Term


class Condition(Basic):
    def __new__(cls, *args: Term) -> Condition:
        return super().__new__(cls, *(S(arg) if isinstance(arg, int) else arg for arg in args))


class Comparison(Condition):
    relation = ""

    @property
    def left(self) -> Term:
        return self.args[0]

    @property
    def right(self) -> Term:
        return self.args[1]

    @property
    def gap(self) -> Expr:
        """Right minus left: positive when `Less` holds."""
        return _difference(self.right, self.left)


@lru_cache(maxsize=8192)
def _difference(right: Expr, left: Expr) -> Expr:
    return right - left


class Equal(Comparison):
    relation = "="


class Unequal(Comparison):
    relation = "!="


class Less(Comparison):
    relation = "<"


class AtMost(Comparison):
    relation = "<="


class Asymptotic(Condition):
    """(left, right, variable): the ratio tends to 1 as the variable grows without bound."""


class Whole(Condition):
    """(term,): it is an integer."""


class Fractional(Condition):
    """(term,): it is not an integer."""


class All(Condition):
    pass


class Either(Condition):
    pass


TRUE = All()
FALSE = Either()


def comparison(left: Term, relation: str, right: Term) -> Comparison:
    if relation in (">", ">="):
        return comparison(right, relation.replace(">", "<"), left)
    return {"=": Equal, "!=": Unequal, "<": Less, "<=": AtMost}[relation](left, right)


def conjuncts(condition: Condition) -> list[Condition]:
    if isinstance(condition, All):
        return [part for arg in condition.args for part in conjuncts(arg)]
    return [condition]


def all_of(conditions: Iterable[Condition]) -> Condition:
    parts = list(dict.fromkeys(conjuncts(All(*conditions))))
    return parts[0] if len(parts) == 1 else All(*parts)


def negate(condition: Condition) -> Condition:
    if isinstance(condition, (All, Either)):
        return (Either if isinstance(condition, All) else All)(*map(negate, condition.args))
    if isinstance(condition, (Less, AtMost)):
        return (AtMost if isinstance(condition, Less) else Less)(condition.right, condition.left)
    opposite = {Equal: Unequal, Unequal: Equal, Whole: Fractional, Fractional: Whole}
    return opposite[type(condition)](*condition.args)
