"""Statements about sums of long products, such as the R0 of a model with many stages."""

from __future__ import annotations

from collections import Counter

from sympy import Expr, Mul, Pow

from derive.algebra.conditions import Comparison, Equal, Less
from derive.algebra.terms import Binder, Bound, NoValue, subterms
from derive.limits import require
from derive.rules.engine import Change, Context, proved, tactic
from derive.rules.models.forms import QUICK_PROOF, expanded_size, is_small, plainly

_FEWEST_DENOMINATORS = 8
_MOST_TERMS = 200_000


@tactic("common denominators", Comparison, cost=9)
def name_denominators(goal: Comparison, context: Context) -> Change | None:
    """With a new letter for each denominator nothing is multiplied out; what holds for any letters holds."""
    powers = subterms(goal, Pow)
    sums = list(dict.fromkeys(power.base for power in powers if power.base.is_Add and power.exp.is_negative))
    if len(sums) < _FEWEST_DENOMINATORS or subterms(goal, (NoValue, Binder)) or is_small(goal.gap):
        return None
    letters: dict[Expr, Expr] = {}
    names = {}
    for base in filter(is_small, sums):
        number, factors = context.domain.factors(base)
        for factor, _ in factors:
            letters.setdefault(factor, Bound(f"D_{{{len(letters)}}}", real=True) if factor.is_Add else factor)
        names[base] = number * Mul(*(letters[factor] ** count for factor, count in factors))
    named = goal.xreplace(names)
    if expanded_size(named.gap) <= _MOST_TERMS and _holds_for_letters(named, letters, context):
        return proved("It holds whatever the denominators are, so they need not be multiplied out.")
    # Each sum with a letter of its own doubles the common denominator: stop before another rule tries it.
    uses = Counter(x for base in sums for x in base.free_symbols)
    doubling = sum(any(uses[x] == 1 for x in base.free_symbols) for base in sums)
    require("terms", doubling * 2**doubling, "a common denominator grows")
    return None


def _holds_for_letters(goal: Comparison, letters: dict[Expr, Expr], context: Context) -> bool:
    if isinstance(goal, Equal):
        return context.domain.vanishes(goal.gap)
    if not all(map(context.domain.is_real, letters)):
        return False
    signs = [Less(0, letter) for term, letter in letters.items() if plainly(Less(0, term), context.domain)]
    return context.apart().assuming(*signs).prove(goal, QUICK_PROOF)
