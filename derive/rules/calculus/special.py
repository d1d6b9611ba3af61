"""Identities of the Gamma function and its relatives that the normal form does not apply."""

from __future__ import annotations

from itertools import combinations, permutations

import sympy
from sympy import Add, Expr, S, binomial, factorial, gamma, polygamma

from derive.algebra.conditions import AtMost, Equal, Whole
from derive.algebra.domain import Domain
from derive.algebra.terms import Sum, put, subterms
from derive.rules.engine import Change, Context, proved, rewrite, tactic
from derive.rules.sums.comparing import outermost
from derive.rules.sums.values import is_finite

MOST_SHIFT = 20


@rewrite("digamma recurrence", polygamma)
def shift_digamma(term: Expr, context: Context) -> Change | None:
    """psi(x + 1) = psi(x) + 1/x, where that does not step onto a pole."""
    order, point = term.args
    shift, x = context.domain.expanded(point).as_coeff_Add(rational=True)
    if not (order.is_Integer and shift.is_Integer and abs(shift) <= MOST_SHIFT) or x == 0:
        return None
    if context.domain.is_integer(x) and shift > 0 and context.domain.sign(x) != 1:
        x, shift = x + 1, shift - 1
        if context.domain.sign(x) != 1:
            return None
    steps = (x + step for step in range(min(shift, 0), max(shift, 0)))
    change = Add(*((-1) ** order * factorial(order) / step ** (order + 1) for step in steps))
    return Change(polygamma(order, x) + sympy.sign(shift) * change)


def _gamma_arguments(goal: Equal) -> dict[Expr, Expr]:
    found = outermost(goal, (gamma, factorial))
    return {part: part.args[0] + int(isinstance(part, factorial)) for part in found if part.free_symbols}


@tactic("Gamma identities", Equal, cost=35)
def reflect_or_duplicate(goal: Equal, context: Context) -> Change | None:
    """Gamma(x) Gamma(1-x) = pi / sin(pi x), and Gamma(x) Gamma(x + 1/2) = 2^(1-2x) sqrt(pi) Gamma(2x)."""
    if not (goal.has(S.Pi) and goal.has(gamma, factorial)) or "Gamma identities" in context.path[:-1]:
        return None
    arguments, domain = _gamma_arguments(goal), context.domain
    changes = {}
    for (first, x), (_, y) in combinations(arguments.items(), 2):
        if domain.expanded(x + y).is_Integer and not domain.is_integer(x):
            changes[first] = S.Pi / sympy.sin(S.Pi * x) / gamma(1 - x)
    for (first, x), (_, y) in permutations(arguments.items(), 2):
        if domain.expanded(x - 2 * y).is_Integer and domain.holds(AtMost(0, x)):
            changes[first] = 2 ** (x - 1) / sympy.sqrt(S.Pi) * gamma(x / 2) * gamma(x / 2 + S.Half)
    for part, value in changes.items():
        context.show("reflection or duplication", part, Change(value))
    return proved() if changes and context.prove(put(goal, changes), 20) else None


@tactic("polynomial in the top", Equal, cost=55)
def extend_from_large_tops(goal: Equal, context: Context) -> Change | None:
    """C(x, k) is a polynomial in x, and polynomials that agree for all large whole x agree everywhere."""
    domain = context.domain
    tops = [part.args[0] for part in subterms(goal, binomial) if not domain.holds(AtMost(0, part.args[0]))]
    if "polynomial in the top" in context.path[:-1]:
        return None
    free = sorted({x for top in tops for x in top.free_symbols} & goal.free_symbols, key=lambda x: x.name)
    moving = [x for x in free if all(_is_polynomial(side, x, domain) for side in goal.args)]
    moving = [x for x in moving if x not in domain.integers or not domain.holds(AtMost(0, x))]
    if not moving:
        return None
    others = sorted(goal.free_symbols - set(moving), key=lambda x: x.name)
    known = domain.without(*moving)
    counts = [n for n in others if n in known.integers and known.holds(AtMost(0, n))]
    facts = [fact for x in moving for fact in (Whole(x), AtMost(2 * Add(*counts) + MOST_SHIFT, x))]
    if not context.within(known.assuming(*facts)).prove(goal):
        return None
    return proved(
        "Both sides are polynomials in {}, and they agree at all its large whole values.", moving[0]
    )


def _is_polynomial(term: Expr, x: sympy.Symbol, domain: Domain) -> bool:
    if x not in term.free_symbols or term == x:
        return True
    if isinstance(term, Sum):
        fixed = is_finite(term) and x not in term.low.free_symbols | term.high.free_symbols
        return fixed and _is_polynomial(term.body, x, domain.inside(term))
    if isinstance(term, binomial) or term.is_Pow:
        top, count = term.args
        counted = domain.holds(Whole(count)) and (not term.is_Pow or domain.holds(AtMost(0, count)))
        return counted and x not in count.free_symbols and _is_polynomial(top, x, domain)
    return (term.is_Add or term.is_Mul) and all(_is_polynomial(arg, x, domain) for arg in term.args)
