"""The binomial theorem, with any polynomial factor and with terms missing at either end."""

from __future__ import annotations

from itertools import product

from sympy import Add, Expr, Pow, S, binomial, factorial, gamma

from derive.algebra.conditions import All, AtMost, Comparison, Equal, Less, Unequal, Whole
from derive.algebra.domain import Domain
from derive.algebra.terms import Cases, Sum, fresh, put
from derive.rules.engine import Change, Context, proved, rewrite, tactic
from derive.rules.sums.comparing import outermost
from derive.rules.sums.ranges import has_whole_limits
from derive.rules.sums.shapes import falling, from_powers, neat, powers
from derive.rules.sums.summands import (
    factorial_arguments,
    geometric_part,
    has_poles_only_at,
    in_falling_powers,
    is_explicit,
    with_own_divisors,
)
from derive.rules.sums.values import is_finite, name_poles, split_on

MOST_MISSING = 12


@rewrite("binomial theorem", Sum, "solve", cost=30)
def sum_binomial(term: Sum, context: Context) -> Change | None:
    """The sum of j(j-1)...(j-d+1) C(n, j) x^j y^(n-j) is n(n-1)...(n-d+1) x^d (x + y)^(n-d)."""
    if not (is_finite(term) and is_explicit(term) and has_whole_limits(term, context.domain)):
        return None
    known = with_own_divisors(term, context)
    k, inside = term.variable, known.domain.inside(term)
    lines = factorial_arguments(term.body, k, inside)
    if not lines or (bases := geometric_part(term.body, k, inside)) is None:
        return None
    firsts = [-offset for slope, offset in lines if slope == 1]
    lasts = [offset for slope, offset in lines if slope == -1]
    # A divisor k + 1 makes k! into (k + 1)!, and so lengthens the expansion.
    divides = any(exponent == -1 and base.is_Add for base, exponent in powers(term.body).items())
    margins = [(0, 0), (1, 0), (0, 1)] if divides else [(0, 0)]
    for first, last, (below, above) in product(firsts, lasts, margins):
        if change := _expansion(term, first - below, last + above, *bases, known):
            return change
    return None


def _expansion(term: Sum, first: Expr, last: Expr, x: Expr, y: Expr, context: Context) -> Change | None:
    """Match the term with j = k - first, where the whole expansion runs from `first` to `last`."""
    domain = context.domain
    n, head, tail = (domain.expanded(d) for d in (last - first, term.low - first, last - term.high))
    if not all(missing.is_Integer and 0 <= missing <= MOST_MISSING for missing in (head, tail)):
        return None
    j, long_enough = fresh("j", [term, term.variable]), AtMost(max(head + tail - 1, 0), n)
    shifted = Sum(term.at(j + first), j, head, n - tail)
    standard = binomial(n, j, evaluate=False) * x**j * y ** (n - j)
    weights = in_falling_powers(shifted.body / standard, j, domain.inside(shifted))
    if weights is None or not has_poles_only_at(x * y, weights, domain):
        return None
    if not domain.holds(long_enough):
        return split_on(long_enough, term, context)
    total = neat(x + y, domain)
    parts = [w * x**d * falling(n, d) * _power(total, n - d, domain) for d, w in weights.items()]
    for index, from_end in (*((S(i), i) for i in range(head)), *((n - i, i) for i in range(tail))):
        factor = Add(*(w * falling(index, d) for d, w in weights.items()))
        parts.append(-factor * falling(n, from_end) / factorial(from_end) * x**index * y ** (n - index))
    value = name_poles(Add(*(from_powers(powers(part)) for part in parts)), context)
    expanded = Pow(Add(x, y, evaluate=False), n, evaluate=False)
    return Change(value, (long_enough,), "The terms are those of the expansion of {}.", (expanded,))


@tactic("binomial outside the triangle", Comparison, cost=45)
def extend_binomials(goal: Comparison, context: Context) -> Change | None:
    """C(n, k) is zero for k < 0 or k > n >= 0 in whole numbers, and (-1)^k C(k-n-1, k) for n < 0 <= k."""
    values = {}
    for choose in outermost(goal, binomial):
        n, k = choose.args
        forms = {
            All(Whole(k), Less(k, 0)): S.Zero,
            All(Whole(k), Whole(n), Less(n, k), AtMost(0, n)): S.Zero,
            All(Whole(k), Less(n, 0), AtMost(0, k)): (-1) ** k * gamma(k - n) / gamma(-n) / factorial(k),
        }
        if reason := next(filter(context.holds, forms), None):
            values[choose] = context.show("binomial coefficient", choose, Change(forms[reason], (reason,)))
    return proved() if values and context.prove(put(goal, values)) else None


def _power(base: Expr, exponent: Expr, domain: Domain) -> Expr:
    """Where the exponent is negative the power is multiplied by zero, so zero will do for it."""
    if domain.is_zero(base):
        return Cases(Equal(exponent, 0), S.One, S.Zero)
    if domain.holds(AtMost(0, exponent)) or domain.holds(Unequal(base, 0)):
        return base**exponent
    return Cases(AtMost(0, exponent), base**exponent, S.Zero)
