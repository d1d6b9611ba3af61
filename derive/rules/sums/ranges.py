"""Rules about the range of a sum or product: short and empty ranges, cases, support, order of summation."""

from __future__ import annotations

import sympy
from sympy import Add, Expr, Mul, S

from derive.algebra.conditions import (
    FALSE,
    TRUE,
    All,
    AtMost,
    Comparison,
    Condition,
    Equal,
    Less,
    Unequal,
    Whole,
)
from derive.algebra.domain import Domain
from derive.algebra.terms import MOST_WRITTEN_OUT, Cases, Product, Ranged, Sum, fresh, put, subterms
from derive.rules.engine import Change, Context, rewrite
from derive.rules.sums.shapes import linear, multiplied_out, separate
from derive.rules.sums.values import is_defined, is_finite, sole_exception


def joined(kind: type[Ranged], parts: list[Expr]) -> Expr:
    return Mul(*parts) if kind is Product else Add(*parts)


def over(term: Ranged, low: Expr, high: Expr) -> Ranged:
    return term.func(term.body, term.variable, low, high)


def has_whole_limits(term: Ranged, domain: Domain) -> bool:
    return all(end.is_infinite or domain.holds(Whole(end)) for end in (term.low, term.high))


def unless_empty(term: Ranged, value: Expr, domain: Domain) -> Expr:
    """`value`, which is right for a range with terms in it, with the empty range as a case if it may be."""
    filled = AtMost(term.low, term.high)
    if not is_finite(term) or domain.holds(filled):
        return value
    if empty := sole_exception(filled, domain):
        return Cases(empty, joined(type(term), []), value)
    return Cases(filled, value, joined(type(term), []))


def unless_reversed(term: Ranged, value: Expr, domain: Domain) -> Expr:
    """The same for a value that is also right when the upper limit is just below the lower."""
    if is_finite(term) and domain.holds(AtMost(term.low, term.high + 1)):
        return value
    return unless_empty(term, value, domain)


@rewrite("write out", (Sum, Product), cost=10)
def write_out(term: Ranged, context: Context) -> Change | None:
    """A range whose length is a small number is its terms."""
    if not is_finite(term) or not (length := context.domain.expanded(term.high - term.low) + 1).is_Integer:
        return None
    if length > MOST_WRITTEN_OUT:
        return None
    return Change(joined(type(term), [term.at(term.low + step) for step in range(length)]))


@rewrite("empty range", (Sum, Product), "solve", cost=5)
def drop_empty(term: Ranged, context: Context) -> Change | None:
    if term.body == (nothing := joined(type(term), [])):
        return Change(nothing)
    if is_finite(term) and context.holds(empty := Less(term.high, term.low)):
        return Change(nothing, (empty,))
    return None


@rewrite("equal terms", (Sum, Product), "solve", cost=10)
def count_terms(term: Ranged, context: Context) -> Change | None:
    domain = context.domain
    if term.variable in term.body.free_symbols or not (is_finite(term) and has_whole_limits(term, domain)):
        return None
    count = term.high - term.low + 1
    value = count * term.body if isinstance(term, Sum) else term.body**count
    guard = unless_reversed if is_defined(term.body, domain) else unless_empty
    return Change(guard(term, value, domain))


@rewrite("split range", (Sum, Product), "solve", cost=15)
def split_at_case(term: Ranged, context: Context) -> Change | None:
    """Cut the range where a condition on the index changes, as Kronecker's delta does at one index."""
    inside = context.domain.inside(term)
    for case in subterms(term.body, Cases):
        for condition in subterms(case.args[0], Comparison):
            line = linear(condition.gap, term.variable, inside) if _is_about(condition, term) else None
            if line and abs(line[0]) == 1 and inside.holds(Whole(line[1])):
                return Change(_cut(term, condition, int(line[0]), -line[1] / line[0]))
    return None


def _is_about(condition: Condition, term: Ranged) -> bool:
    free = condition.free_symbols
    return term.variable in free and free <= term.free_symbols | {term.variable}


def _cut(term: Ranged, condition: Comparison, slope: int, root: Expr) -> Expr:
    """The condition's gap is slope * (index - root)."""

    def piece(truth: bool, low: Expr, high: Expr) -> Ranged:
        body = put(term.body, {condition: TRUE if truth else FALSE})
        return term.func(body, term.variable, sympy.Max(low, term.low), sympy.Min(high, term.high))

    if isinstance(condition, (Equal, Unequal)):
        elsewhere = isinstance(condition, Unequal)
        ends = (AtMost(term.low, root), AtMost(root, term.high))
        within = All(*(end for end in ends if not end.has(S.Infinity, S.NegativeInfinity)))
        middle = Cases(within, term.at(root), joined(type(term), []))
        parts = [piece(elsewhere, term.low, root - 1), middle, piece(elsewhere, root + 1, term.high)]
    else:
        last = root if isinstance(condition, Less) == (slope > 0) else root - 1
        parts = [piece(slope < 0, term.low, last), piece(slope > 0, last + 1, term.high)]
    return joined(type(term), parts)


@rewrite("support", Sum, "solve", cost=20)
def cut_to_support(term: Sum, context: Context) -> Change | None:
    """Leave out the indices at which a binomial coefficient or a reciprocal factorial is zero."""
    inside, low, high = context.domain.inside(term), term.low, term.high
    for needed in _not_negative(term, inside):
        line = linear(needed, term.variable, inside)
        if not line or abs(line[0]) != 1 or not inside.holds(Whole(line[1])):
            continue
        end = -line[1] / line[0]
        if line[0] > 0 and (low.is_infinite or _is_further(low, end, context.domain)):
            low = end
        elif line[0] < 0 and (high.is_infinite or _is_further(end, high, context.domain)):
            high = end
    return Change(over(term, low, high), note="The terms outside this range are zero.")


def _is_further(first: Expr, second: Expr, domain: Domain) -> bool:
    return domain.holds(AtMost(first, second)) and not domain.holds(AtMost(second, first))


def _not_negative(term: Sum, inside: Domain) -> list[Expr]:
    """What cannot be a negative integer in a term that is not zero."""
    found = []
    for factor in Mul.make_args(separate(term.body, term.variable)[1]):
        base, exponent = factor.as_base_exp()
        if isinstance(base, sympy.factorial) and exponent.is_Integer and exponent < 0:
            found.append(base.args[0])
        if isinstance(base, sympy.binomial) and exponent.is_Integer and exponent > 0:
            top, bottom = base.args
            found += [bottom, top - bottom] if inside.holds(All(Whole(top), AtMost(0, top))) else [bottom]
    return found


@rewrite("linearity", Sum, "solve", cost=70)
def split_sum(term: Sum, context: Context) -> Change | None:
    """A sum of sums, with constant factors outside. A series is split only into parts that converge."""
    parts = multiplied_out(term.body, term.variable)
    if parts == {term.body: 1}:
        return None
    sums = [term.with_body(moving) for moving in parts]
    # Even a constant factor could hide a divergent series, if it may be zero.
    if not is_finite(term) and (len(parts) > 1 or not context.holds(Unequal(Add(*parts.values()), 0))):
        sums = [context.solve(part) for part in sums]
        if any(not is_finite(left) for part in sums for left in subterms(part, Sum)):
            return None
    value = Add(*(constant * part for constant, part in zip(parts.values(), sums, strict=True)))
    defined = all(is_defined(constant, context.domain) for constant in parts.values())
    return Change(value if defined else unless_empty(term, value, context.domain))


def interchanged(term: Sum, domain: Domain) -> Sum | None:
    """A finite double sum over a rectangle or a triangle, with the inner index outermost."""
    k = term.variable
    inner = next((factor for factor in Mul.make_args(term.body) if isinstance(factor, Sum)), None)
    if inner is None or not (is_finite(term) and is_finite(inner)):
        return None
    below, above = (linear(end, k, domain) for end in (inner.low, inner.high))
    if not (below and above and {below[0], above[0]} <= {0, 1, -1}) or below[0] * above[0] != 0:
        return None
    j = fresh(inner.variable.name, [term, k])
    low, high, first, last = term.low, term.high, inner.low, inner.high
    # Solve the bound that holds k for k.
    if above[0] != 0:
        last = put(last, {k: high if above[0] > 0 else low})
        root = (j - above[1]) / above[0]
        low, high = (sympy.Max(low, root), high) if above[0] > 0 else (low, sympy.Min(high, root))
    elif below[0] != 0:
        first = put(first, {k: low if below[0] > 0 else high})
        root = (j - below[1]) / below[0]
        low, high = (low, sympy.Min(high, root)) if below[0] > 0 else (sympy.Max(low, root), high)
    return Sum(Sum(term.body / inner * inner.at(j), k, low, high), j, first, last)


@rewrite("order of summation", Sum, "solve", cost=80)
def sum_outer_first(term: Sum, context: Context) -> Change | None:
    """Interchange two sums when that gives the one that was outermost a closed form."""
    swapped = interchanged(term, context.domain)
    if swapped is None or context.path.count("order of summation") > 1:
        return None
    work = context.apart()
    body = work.within(context.domain.inside(swapped)).solve(swapped.body)
    if subterms(body, Sum):
        return None
    context.record.extend(work.record)
    return Change(swapped.with_body(body), note="The same terms, summed as {}.", shown=(swapped,))
