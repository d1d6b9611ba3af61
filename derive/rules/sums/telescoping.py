"""Sums whose terms are differences G(k+1) - G(k): in plain sight, or found by Gosper's algorithm."""

from __future__ import annotations

from sympy import Add, Expr, S

from derive.algebra.conditions import Equal
from derive.algebra.terms import Limit, Sum, put
from derive.rules.engine import Change, Context, rewrite
from derive.rules.sums.certificates import find_certificate
from derive.rules.sums.factorials import divisors_that_may_vanish, without_poles
from derive.rules.sums.ranges import has_whole_limits, over, unless_empty, unless_reversed
from derive.rules.sums.shapes import multiplied_out
from derive.rules.sums.summands import is_explicit, with_own_divisors
from derive.rules.sums.values import is_defined, is_finite, name_poles, simplest, split_on


def _at_end(primitive: Expr, term: Sum, context: Context) -> Expr | None:
    """G just past the upper limit, or its limit if that is infinite and G converges."""
    if is_finite(term):
        return put(primitive, {term.variable: term.high + 1})
    value = context.solve(Limit(primitive, term.variable, S.Infinity, 0, 1))
    return None if value.has(Limit, S.Infinity, S.NegativeInfinity) else value


@rewrite("telescoping", Sum, "solve", cost=25)
def telescope(term: Sum, context: Context) -> Change | None:
    """The terms are G(k+1) - G(k) as they stand, so all cancels but the two ends."""
    k, inside = term.variable, context.domain.inside(term)
    parts = [constant * moving for moving, constant in multiplied_out(term.body, k).items()]
    if not 1 < len(parts) <= 8 or term.low.is_infinite:
        return None
    following = {part: put(part, {k: k + 1}) for part in parts}
    leaving = [part for part in parts if any(inside.vanishes(following[part] + other) for other in parts)]
    primitive = -Add(*leaving)
    if not leaving or not inside.vanishes(put(primitive, {k: k + 1}) - primitive - term.body):
        return None
    reach = context.domain.inside(over(term, term.low, term.high + 1))
    if not is_defined(primitive, reach) or (end := _at_end(primitive, term, context)) is None:
        return None
    value = unless_reversed(term, end - put(primitive, {k: term.low}), context.domain)
    return Change(value, note="Each term is the rise of {} to the next index.", shown=(primitive,))


@rewrite("Gosper", Sum, "solve", cost=40)
def sum_by_gosper(term: Sum, context: Context) -> Change | None:
    """Find G, a rational multiple of the term, with G(k+1) - G(k) = t(k) and no pole from end to end."""
    if term.low.is_infinite or not is_explicit(term) or not has_whole_limits(term, context.domain):
        return None
    k, known = term.variable, with_own_divisors(term, context)
    inside = known.domain.inside(term)
    reach = known.domain.inside(over(term, term.low, term.high + 1))
    if (body := inside.factored(term.body)) == 0:  # in factorials, which can be shifted past the range
        return Change(S.Zero)
    certificate = find_certificate(put(body, {k: k + 1}) / body, [S.One], k, inside)
    primitive = certificate and without_poles(certificate.multiplier * body, reach)
    if primitive is None:
        return _off_the_empty_range(term, context) if certificate else None
    if divisors := divisors_that_may_vanish(primitive, reach):
        fixed = [divisor for divisor in divisors if k not in divisor.free_symbols]
        return split_on(Equal(fixed[0], 0), term, known) if fixed else _off_the_empty_range(term, context)
    step = put(primitive, {k: k + 1}) - primitive
    if not inside.vanishes(step - term.body):
        return None
    if (end := _at_end(primitive, term, known)) is None:
        return None
    start = put(primitive, {k: term.low})
    value = name_poles(simplest(end - start, known.domain), known)
    return Change(
        unless_reversed(term, value, context.domain),
        note="Each term is the rise of {} to the next index, which has no pole in the range. "
        "It goes from {} to {}.",
        shown=(primitive, start, end),
    )


def _off_the_empty_range(term: Sum, context: Context) -> Change | None:
    """More is known of the parameters once the range has a term in it."""
    parted = unless_empty(term, term, context.domain)
    return Change(parted) if parted != term else None
