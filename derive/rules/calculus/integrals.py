"""Definite and improper integrals: by a checked antiderivative, in pieces, by linearity and by scaling."""

from __future__ import annotations

from collections.abc import Iterator

import sympy
from sympy import Add, Expr, Mul, S

from derive.algebra.conditions import FALSE, TRUE, All, AtMost, Comparison, Either, Equal, Less, Unequal
from derive.algebra.domain import Domain
from derive.algebra.terms import (
    Applied,
    Integral,
    Limit,
    Sum,
    differentiate,
    fresh,
    put,
    subterms,
)
from derive.rules.calculus.primitives import combined, guess_primitives, with_real_logarithms
from derive.rules.engine import Change, Context, proved, rewrite, tactic
from derive.rules.sums.comparing import in_order, inside, linear_in, outermost
from derive.rules.sums.ranges import over
from derive.rules.sums.shapes import linear, multiplied_out, separate
from derive.rules.sums.values import (
    is_continuous,
    is_defined,
    is_finite,
    is_met,
    own_divisors,
    requirement,
    split_on,
    vanishing_factor,
)


def closed_range(term: Integral, domain: Domain) -> Domain:
    """The domain on a bounded range with its ends, whichever of them is the lower."""
    x, low, high = term.args[1:]
    rising, falling = All(AtMost(low, x), AtMost(x, high)), All(AtMost(high, x), AtMost(x, low))
    return domain.inside(term).assuming(rising if in_order(low, high, domain) else Either(rising, falling))


def with_divisors(term: Integral, context: Context) -> Context:
    return context.assuming(*own_divisors(term.body, term.variable))


@rewrite("limits of integration", Integral, cost=10)
def order_limits(term: Integral, context: Context) -> Change | None:
    """An infinite limit absorbs finite terms and factors, and the lower limit comes first."""
    low, high = (_plain_infinity(end, context.domain) for end in (term.low, term.high))
    if low == high or term.body == 0:
        return Change(S.Zero)
    if low is S.Infinity or high is S.NegativeInfinity or (low - high).is_positive:
        return Change(-over(term, high, low))
    return Change(over(term, low, high))


def _plain_infinity(end: Expr, domain: Domain) -> Expr:
    infinite = [arg for arg in end.args if arg.has(S.Infinity, S.NegativeInfinity)]
    if len(infinite) != 1 or not (end.is_Add or end.is_Mul):
        return end
    core = _plain_infinity(infinite[0], domain)
    sign = 1 if end.is_Add else domain.sign(Mul(*(arg for arg in end.args if arg != infinite[0])))
    return sign * core if sign and core in (S.Infinity, S.NegativeInfinity) else end


@rewrite("integral in pieces", Integral, "solve", cost=15)
def split_at_break(term: Integral, context: Context) -> Change | None:
    """Cut the range where the integrand changes its form. A single point adds nothing."""
    x, domain = term.variable, context.domain
    for gap, above, below in _breaks(term):
        line = linear(gap, x, domain) if gap.free_symbols <= term.free_symbols | {x} else None
        if not (line and (slope := domain.sign(line[0]))):
            continue
        if not in_order(term.low, term.high, domain):
            if in_order(term.high, term.low, domain):
                return Change(-over(term, term.high, term.low))
            return split_on(AtMost(term.low, term.high), term, context)
        cut = sympy.Max(term.low, sympy.Min(domain.normal(-line[1] / line[0]), term.high))
        first, second = (term.with_body(put(term.body, side)) for side in (below, above)[::slope])
        return Change(over(first, term.low, cut) + over(second, cut, term.high))
    return None


def _breaks(term: Integral) -> Iterator[tuple[Expr, dict, dict]]:
    """A quantity, with what to put in where it is positive and where it is negative."""
    for node in subterms(term.body, (Comparison, sympy.Abs, sympy.sign, sympy.Min, sympy.Max)):
        if term.variable not in node.free_symbols:
            continue
        if isinstance(node, Comparison):
            above, below = (not isinstance(node, Equal), isinstance(node, Unequal))
            yield node.gap, {node: TRUE if above else FALSE}, {node: TRUE if below else FALSE}
        elif isinstance(node, (sympy.Abs, sympy.sign)):
            value = node.args[0] if isinstance(node, sympy.Abs) else S.One
            yield node.args[0], {node: value}, {node: -value}
        elif len(node.args) == 2:
            first, second = node.args if isinstance(node, sympy.Max) else node.args[::-1]
            yield node.args[0] - node.args[1], {node: first}, {node: second}


def _open_range(term: Integral, domain: Domain) -> Domain | None:
    """The domain between the limits, if the integrand is continuous there."""
    ordered = in_order(term.low, term.high, domain)
    if not (ordered or is_finite(term)):
        return None
    within = (inside if ordered else closed_range)(term, domain)
    return within if is_continuous(term.body, term.variable, within) else None


@rewrite("antiderivative", Integral, "solve", cost=40)
def integrate_by_primitive(term: Integral, context: Context) -> Change | None:
    x, known = term.variable, with_divisors(term, context)
    within = _open_range(term, known.domain)
    if within is None or not (guess := guess_primitives(term.body, x, within)):
        return None
    guess = [(constant, with_real_logarithms(function, x, within)) for constant, function in guess]
    # A divisor that the guess brings in must not vanish, even where the range shrinks to a point.
    constants = (
        node for _, function in guess for node in subterms(function, Expr) if x not in node.free_symbols
    )
    for node in (node for node in constants if not is_met(requirement(node, known.domain), known.domain)):
        if not (node.is_Pow and node.exp.is_Integer):
            return None
        if (factor := vanishing_factor(node.base, known.domain)) is not None:
            return split_on(Equal(factor, 0), term, known)
    return _by_fundamental_theorem(term, combined(guess), within, known)


def _by_fundamental_theorem(
    term: Integral, primitive: Expr, within: Domain, context: Context
) -> Change | None:
    """F(b) - F(a), where F' is the integrand and F is continuous on the range; at an open end, F's limit."""
    x, domain = term.variable, context.domain
    if not (is_continuous(primitive, x, within) and within.vanishes(differentiate(primitive, x) - term.body)):
        return None
    if is_finite(term) and is_continuous(primitive, x, closed_range(term, domain)):
        low, high = (put(primitive, {x: end}) for end in (term.low, term.high))
    else:
        sides = ((term.low, 1), (term.high, -1))
        low, high = (context.solve(Limit(primitive, x, end, side, 0)) for end, side in sides)
        diverges = any(end.has(Limit, S.Infinity, S.NegativeInfinity) for end in (low, high))
        if diverges or not in_order(term.low, term.high, domain):
            return None
        if is_finite(term) and not domain.holds(Less(term.low, term.high)):
            return split_on(Equal(term.low, term.high), term, context)
    note = "The integrand is the derivative of {}, which is continuous on the range."
    return Change(high - low, note=note, shown=(primitive,))


@tactic("fundamental theorem", Equal, cost=48)
def integrate_by_other_side(goal: Equal, context: Context) -> Change | None:
    """If a limit is a letter, the other terms, as a function of it, should be an antiderivative."""
    parts = outermost(goal, Integral)
    split = linear_in(goal.gap, parts) if parts else None
    if split is None or any(part.args[2:] != parts[0].args[2:] for part in parts):
        return None
    (weights, rest), (low, high), x = split, parts[0].args[2:], fresh(parts[0].variable.name, [goal])
    merged = Integral(Add(*(weight * part.at(x) for part, weight in weights.items())), x, low, high)
    known = with_divisors(merged, context)
    for end, other, sign in ((high, low, -1), (low, high, 1)):
        if not end.is_Symbol or end in merged.body.free_symbols | other.free_symbols:
            continue
        within = _open_range(merged, known.domain)
        primitive = sign * put(rest, {end: x})
        if (
            within
            and is_defined(primitive, within)
            and (found := _by_fundamental_theorem(merged, primitive, within, known))
        ):
            context.show("checked antiderivative", merged, found)
            return proved() if known.prove(Equal(found.after + rest, 0), 30) else None
    return None


def _has_integral(term: Integral, domain: Domain) -> bool:
    """A continuous function on a bounded range has one, and so has a finite sum of such."""
    if not is_finite(term):
        return False
    constant, moving = separate(term.body, term.variable)
    total = next((factor for factor in Mul.make_args(moving) if isinstance(factor, Sum)), None)
    if total is None:
        return is_continuous(moving, term.variable, closed_range(term, domain))
    swapped = _interchanged(term.with_body(moving), total)
    return swapped is not None and _has_integral(swapped.body, domain.inside(swapped))


def _interchanged(term: Integral, total: Sum) -> Sum | None:
    if (
        not is_finite(total)
        or term.variable in (total.low + total.high).free_symbols | total.low.free_symbols
    ):
        return None
    k = fresh(total.variable.name, [term, term.variable])
    return Sum(term.with_body(term.body / total * total.at(k)), k, total.low, total.high)


@rewrite("integral of a sum", Integral, "solve", cost=20)
def integrate_termwise(term: Integral, context: Context) -> Change | None:
    """Interchange an integral and a finite sum, if each term has an integral."""
    total = next((factor for factor in Mul.make_args(term.body) if isinstance(factor, Sum)), None)
    swapped = _interchanged(term, total) if total and term.variable in total.free_symbols else None
    if swapped is None:
        return None
    within = context.within(context.domain.inside(swapped))
    if _has_integral(swapped.body, within.domain):
        return Change(swapped)
    value = within.solve(swapped.body)
    return None if subterms(value, Integral) else Change(swapped.with_body(value))


@rewrite("linearity of the integral", Integral, "solve", cost=70)
def split_integral(term: Integral, context: Context) -> Change | None:
    """Constant factors go outside. A sum is split only if all its parts but one surely have integrals."""
    parts = multiplied_out(term.body, term.variable)
    if parts == {term.body: 1}:
        return None
    known = with_divisors(term, context)
    values = [known.solve(term.with_body(moving)) for moving in parts]
    doubtful = [
        constant
        for constant, value in zip(parts.values(), values, strict=True)
        if not all(_has_integral(left, known.domain) for left in subterms(value, Integral))
    ]
    if len(doubtful) > 1 or not all(known.holds(Unequal(constant, 0)) for constant in doubtful):
        return None
    return Change(Add(*(constant * value for constant, value in zip(parts.values(), values, strict=True))))


def _substituted(term: Integral, scale: Expr, offset: Expr, low: Expr, high: Expr) -> Integral:
    """With x = scale u + offset, for u from `low` to `high`."""
    return Integral(scale * term.at(scale * term.variable + offset), term.variable, low, high)


def _standard(term: Integral, domain: Domain) -> Integral:
    """A bounded range becomes [0, 1]. On any other, the first linear argument becomes the variable."""
    if is_finite(term):
        return _substituted(term, term.high - term.low, term.low, S.Zero, S.One)
    calls = subterms(term.body, (Applied, sympy.Function))
    arguments = [arg for call in calls for arg in (call.values if isinstance(call, Applied) else call.args)]
    x = term.variable
    for argument in (argument for argument in arguments if x in argument.free_symbols):
        line = linear(argument, x, domain)
        if line and argument.free_symbols <= term.free_symbols | {x} and (sign := domain.sign(line[0])):
            slope, offset = sign * line[0], sign * line[1]
            ends = (end if end.is_infinite else slope * end + offset for end in term.args[2:])
            return _substituted(term, 1 / slope, -offset / slope, *ends)
    return term


@tactic("substitution", Equal, cost=60)
def rescale(goal: Equal, context: Context) -> Change | None:
    """Bring the integrals to one range by linear substitutions, and compare the integrands."""
    parts = outermost(goal, Integral)
    if len(parts) < 2 or "substitution" in context.path[:-1]:
        return None
    changed = {part: _standard(part, context.domain) for part in parts}
    for part, new in changed.items():
        if new != part:
            context.show("linear substitution", part, Change(new))
    return proved() if context.prove(put(goal, changed), 40) else None
