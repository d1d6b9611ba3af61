"""Compare sums, products or integrals term by term, after shifting them and cutting them to common ranges."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import combinations, pairwise

from sympy import Add, Expr, Mul, S, Symbol

from derive.algebra.conditions import AtMost, Equal, Less, Whole, negate
from derive.algebra.domain import Domain
from derive.algebra.terms import (
    Applied,
    Binder,
    Cases,
    Integral,
    Product,
    Ranged,
    Sum,
    Term,
    differentiate,
    fresh,
    put,
    subterms,
    symbol,
)
from derive.rules.basic import prove_assuming
from derive.rules.engine import Change, Context, proved, tactic
from derive.rules.sums.ranges import has_whole_limits, interchanged, over
from derive.rules.sums.shapes import from_powers, linear, polynomial, powers
from derive.rules.sums.values import is_finite, sole_exception

Arrangement = dict[Ranged, Ranged]


def outermost(term: Expr, kind: type | tuple[type, ...]) -> list[Term]:
    """The terms of that kind that are inside no binder and no case."""
    if isinstance(term, kind):
        return [term]
    if isinstance(term, (Binder, Cases)):
        return []
    return list(dict.fromkeys(found for arg in term.args for found in outermost(arg, kind)))


def linear_in(gap: Expr, parts: list[Ranged]) -> tuple[dict[Ranged, Expr], Expr] | None:
    """The coefficient of each part, and what is left, if the gap is a linear combination of the parts."""
    marks = {part: symbol(f"#{position}") for position, part in enumerate(parts)}
    marked = put(gap, marks)
    if any(inner.free_symbols & set(marks.values()) for inner in subterms(marked, (Binder, Cases, Applied))):
        return None
    weights = {part: differentiate(marked, mark) for part, mark in marks.items()}
    if any(weight.free_symbols & set(marks.values()) for weight in weights.values()):
        return None
    return weights, put(marked, dict.fromkeys(marks.values(), S.Zero))


def inside(term: Ranged, domain: Domain) -> Domain:
    """The domain within a range, the open range of an integral included."""
    within = domain.inside(term)
    if not isinstance(term, Integral) or not in_order(term.low, term.high, domain):
        return within
    ends = (Less(term.low, term.variable), Less(term.variable, term.high))
    return within.assuming(*(end for end in ends if not end.has(S.Infinity, S.NegativeInfinity)))


def in_order(first: Expr, second: Expr, domain: Domain) -> bool:
    if first.is_infinite or second.is_infinite:
        return first is S.NegativeInfinity or second is S.Infinity
    return domain.holds(AtMost(first, second))


def shifted(term: Ranged, by: Expr, variable: Symbol) -> Ranged:
    """The same terms, with the index raised by `by`."""
    return term.func(term.at(variable - by), variable, term.low + by, term.high + by)


def reversed_range(term: Ranged) -> Ranged:
    return term.with_body(term.at(term.low + term.high - term.variable))


def _anchor(term: Ranged, domain: Domain) -> Expr:
    """The shift that makes the index that of the first unknown, or failing that an exponent."""
    return _offset([value for found in subterms(term.body, Applied) for value in found.values], term, domain)


def _exponent(term: Ranged, domain: Domain) -> Expr:
    raised = (powers(part) for part in Add.make_args(term.body))
    return _offset([e for found in raised for base, e in found.items() if base.free_symbols], term, domain)


def _offset(places: list[Expr], term: Ranged, domain: Domain) -> Expr:
    for place in places:
        line = linear(place, term.variable, domain) if term.variable in place.free_symbols else None
        outside = line and line[0] == 1 and line[1].free_symbols <= term.free_symbols
        if line and outside and (isinstance(term, Integral) or domain.holds(Whole(line[1]))):
            return line[1]
    return S.Zero


def _from_zero(term: Ranged, domain: Domain) -> Expr:
    return S.Zero if term.low.is_infinite else -term.low


def _arrangements(parts: list[Ranged], variable: Symbol, domain: Domain) -> Iterator[Arrangement]:
    """Ways to line the parts up: as they are, shifted, or with one of them reversed or interchanged."""
    shifts: tuple[Callable[[Ranged, Domain], Expr], ...] = (lambda *_: S.Zero, _anchor, _exponent, _from_zero)
    for shift in shifts:
        yield {part: shifted(part, shift(part, domain), variable) for part in parts}
    if len(parts) != 2:
        return
    first, second = parts
    if is_finite(second):
        turned = {first: first, second: reversed_range(second)}
        yield {part: shifted(new, _from_zero(new, domain), variable) for part, new in turned.items()}
    if isinstance(second, Sum) and (swapped := interchanged(second, domain)):
        yield {first: shifted(first, S.Zero, variable), second: shifted(swapped, S.Zero, variable)}


def _bounds(term: Ranged, domain: Domain) -> tuple[Expr, Expr]:
    """Where the range starts, and where the next one would."""
    ends = (term.low, term.high + int(not isinstance(term, Integral)))
    low, high = (end if end.is_infinite else domain.expanded(end) for end in ends)
    return low, high


def _ordered(points: list[Expr], domain: Domain) -> list[Expr] | None:
    ranked = sorted(points, key=lambda point: -sum(in_order(point, other, domain) for other in points))
    return ranked if all(in_order(a, b, domain) for a, b in pairwise(ranked)) else None


def _cut_up(parts: list[Ranged], domain: Domain) -> dict[Ranged, Expr]:
    """Each part as pieces that lie between neighbouring limits, where those can be put in order."""
    bounds = {part: _bounds(part, domain) for part in parts}
    points = _ordered(list(dict.fromkeys(end for ends in bounds.values() for end in ends)), domain)
    if points is None:
        groups: dict[tuple[Expr, ...], list[Ranged]] = {}
        for part, ends in bounds.items():
            groups.setdefault(tuple(end.as_coeff_Add()[1] for end in ends), []).append(part)
        if len(groups) == 1:
            return {part: part for part in parts}
        return {part: cut for group in groups.values() for part, cut in _cut_up(group, domain).items()}
    cuts = {}
    for part, (low, high) in bounds.items():
        last, own = int(not isinstance(part, Integral)), points[points.index(low) : points.index(high) + 1]
        pieces = [over(part, a, b - last) for a, b in pairwise(own)]
        cuts[part] = (Mul if isinstance(part, Product) else Add)(*pieces) if len(own) > 1 else part
    return cuts


def _merged(goal: Equal, kind: type[Ranged], context: Context) -> bool:
    """Prove an equation whose parts are on common ranges, by gathering the terms on each range."""
    gap, domain = goal.gap, context.domain
    if domain.vanishes(gap):
        return context.prove(goal, 10)
    parts = outermost(gap, kind)
    if kind is Product or (split := linear_in(gap, parts)) is None:
        return _identified(gap, parts, context)
    weights, rest = split
    ranges: dict[tuple[Expr, ...], Expr] = {}
    for part, weight in weights.items():
        ranges[part.args[1:]] = ranges.get(part.args[1:], S.Zero) + weight * part.body
    for (variable, low, high), body in ranges.items():
        within = context.within(inside(kind(body, variable, low, high), domain))
        nested = subterms(body, (Binder, Cases, Applied))
        if not within.prove(Equal(body, 0), 60 if nested else 20):
            return False
    return context.prove(Equal(rest, 0))


def _identified(gap: Expr, parts: list[Ranged], context: Context) -> bool:
    """Parts with equal terms on the same range are equal; the rest is algebra."""
    same: dict[Ranged, Ranged] = {}
    for first, second in combinations(parts, 2):
        comparable = second not in same and first not in same and first.args[1:] == second.args[1:]
        if comparable and inside(first, context.domain).is_zero(first.body - second.body):
            same[second] = first
    # Once the sums are lined up, the products beside them may need the same.
    products_next = bool(parts) and isinstance(parts[0], Sum) and len(outermost(gap, Product)) > 1
    rest = Equal(put(gap, same), 0)
    return context.prove(rest, 20) or (products_next and _compare(rest, Product, context) is not None)


def _compare(goal: Equal, kind: type[Ranged], context: Context) -> Change | None:
    parts, domain = outermost(goal, kind), context.domain
    if len(parts) < 2 or not (kind is Integral or all(has_whole_limits(part, domain) for part in parts)):
        return None
    variable = fresh(parts[0].variable.name, [goal])
    tried: list[Arrangement] = []
    for arrangement in _arrangements(parts, variable, domain):
        if arrangement in tried:
            continue
        tried.append(arrangement)
        work = context.apart()
        cuts = _cut_up(list(dict.fromkeys(arrangement.values())), domain)
        for part, moved in arrangement.items():
            if cuts[moved] != shifted(part, S.Zero, variable):
                work.show("common range", part, Change(cuts[moved]))
        if _merged(work.tidy(put(goal, {p: cuts[moved] for p, moved in arrangement.items()})), kind, work):
            context.record.extend(work.record)
            return proved()
    return None


@tactic("term by term", Equal, cost=40)
def compare_terms(goal: Equal, context: Context) -> Change | None:
    """Series may be shifted and merged, since each has a value; none is ever split."""
    changes = (_compare(goal, kind, context) for kind in (Sum, Product, Integral))
    return next(filter(None, changes), None)


@tactic("like powers", Equal, cost=45)
def collect_powers(goal: Equal, context: Context) -> Change | None:
    """Multiply each polynomial in x into the power series that it stands before, and compare those."""
    parts = outermost(goal, Sum)
    split = linear_in(goal.gap, parts) if len(parts) > 1 and "like powers" not in context.path[:-1] else None
    if split is None:
        return None
    weights, total = split
    moved = False
    for part, weight in weights.items():
        bases = (base for base, power in powers(part.body).items() if part.variable in power.free_symbols)
        x = next((base for base in bases if base.is_Symbol), S.One)
        found = polynomial(weight, x, context.domain) if x.is_Symbol else None
        for power, constant in (found or {0: weight}).items():
            total += constant * (part.with_body(from_powers(powers(x**power * part.body))) if power else part)
            moved |= power > 0
    return proved() if moved and context.prove(Equal(total, 0), 40) else None


@tactic("short ranges", Equal, cost=75)
def split_off_short_ranges(goal: Equal, context: Context) -> Change | None:
    """Terms can be peeled off a range only if it has them, so the shortest ranges are cases of their own."""
    parts = [part for part in outermost(goal, (Sum, Product)) if is_finite(part)]
    if len(parts) < 2 or context.path.count("short ranges") > 3:
        return None
    condition = next(_open_orders(parts, context.domain), None)
    if condition is None:
        return None
    for branch in (condition, sole_exception(condition, context.domain) or negate(condition)):
        work = context.apart()
        if not prove_assuming(goal, (branch,), work):
            return None
        context.show("in the case", goal, proved(conditions=(branch,)), work)
    return proved()


def _open_orders(parts: list[Ranged], domain: Domain) -> Iterator[AtMost]:
    for first in parts:
        for second in parts:
            near = domain.expanded(first.high - second.high).is_Integer
            if near and domain.decide(condition := AtMost(first.low, second.high + 1)) is None:
                yield condition
