"""Equations between sums of long products, such as the R0 of a model with many stages."""

from __future__ import annotations

from sympy import Expr, Mul, Pow

from derive.algebra.conditions import Equal
from derive.algebra.terms import Binder, Bound, NoValue, subterms
from derive.rules.engine import Change, Context, proved, tactic
from derive.rules.models.forms import expanded_size, is_small

_FEWEST_DENOMINATORS = 8
_MOST_TERMS = 200_000


@tactic("common denominators", Equal, cost=9)
def name_denominators(goal: Equal, context: Context) -> Change | None:
    """With a new letter for each denominator nothing is multiplied out, and an identity stays one."""
    sums = {power.base: None for power in subterms(goal, Pow) if power.base.is_Add and power.exp.is_negative}
    if len(sums) < _FEWEST_DENOMINATORS or subterms(goal, (NoValue, Binder)) or is_small(goal.gap):
        return None
    letters: dict[Expr, Expr] = {}
    names = {}
    for base in filter(is_small, sums):
        number, factors = context.domain.factors(base)
        for factor, _ in factors:
            letters.setdefault(factor, Bound(f"D_{{{len(letters)}}}", real=True) if factor.is_Add else factor)
        names[base] = number * Mul(*(letters[factor] ** count for factor, count in factors))
    gap = goal.left.xreplace(names) - goal.right.xreplace(names)
    if expanded_size(gap) > _MOST_TERMS or not context.domain.vanishes(gap):
        return None
    return proved("Both sides have the same terms over the same denominators.")
