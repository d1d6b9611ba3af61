"""Indefinite integrals. An equation between them holds up to a constant, so it is differentiated."""

from __future__ import annotations

import sympy
from sympy import Expr

from derive.algebra.conditions import Equal
from derive.algebra.terms import Antiderivative, differentiate, put, subterms, symbol
from derive.rules.calculus.primitives import combined, guess_primitives
from derive.rules.engine import Change, Context, catalog, proved, rewrite, tactic
from derive.rules.sums.comparing import linear_in, outermost
from derive.rules.sums.shapes import powers
from derive.rules.sums.values import name_poles


def _slope(term: Expr, x: sympy.Symbol) -> Expr:
    """The derivative away from the corners: there |u| is u times a sign that is locally constant."""
    bars = [bar for bar in subterms(term, sympy.Abs) if x in bar.free_symbols and not bar.has(sympy.I)]
    signs = {bar: symbol(f"#{position}") for position, bar in enumerate(bars)}
    slope = differentiate(put(term, {bar: sign * bar.args[0] for bar, sign in signs.items()}), x)
    return put(slope, {sign: bar / bar.args[0] for bar, sign in signs.items()})


@tactic("differentiate both sides", Equal, cost=35)
def compare_derivatives(goal: Equal, context: Context) -> Change | None:
    if not (subterms(goal, Antiderivative) and (parts := outermost(goal.gap, Antiderivative))):
        return None
    x, split = parts[0].args[2], linear_in(goal.gap, parts)
    if split is None or not x.is_Symbol or any(part.args[2] != x for part in parts):
        return None
    if any(x in weight.free_symbols for weight in split[0].values()):
        return None
    # Across a corner of |u| the sides could jump apart, unless they have no value there, as ln|u| has none.
    under_logs = {bar for log in subterms(goal, sympy.log) for bar in powers(log.args[0])}
    if not set(outermost(goal, sympy.Abs)) <= under_logs:
        return None
    left, right = (_slope(side, x) for side in goal.args)
    return (
        proved("Both sides have the same derivative in {}.", x) if context.prove(Equal(left, right)) else None
    )


@rewrite("an antiderivative", Antiderivative, "solve")
def find_antiderivative(term: Antiderivative, context: Context) -> Change | None:
    """For a query. A proof must not rest on which constant was chosen, so within one this does nothing."""
    if any(catalog()[name].stage == "prove" for name in context.path):
        return None
    x, domain = term.variable, context.domain.inside(term)
    if not (guess := guess_primitives(term.body, x, domain)):
        return None
    primitive = combined(guess)
    if not domain.vanishes(differentiate(primitive, x) - term.body):
        return None
    value = put(primitive, {x: term.args[2]})
    return Change(name_poles(value, context), note="Up to a constant: its derivative is the integrand.")
