"""Induction on a limit of a sum or product, and Zeilberger's algorithm for a sum whose terms move with it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from sympy import Add, Expr, S, Symbol

from derive.algebra.conditions import AtMost, Condition, Equal, Less, Unequal, Whole
from derive.algebra.domain import Domain
from derive.algebra.terms import Product, Ranged, Sum, fresh, put, subterms, symbols_of
from derive.rules.basic import prove_assuming
from derive.rules.engine import Change, Context, proved, rewrite, tactic
from derive.rules.sums.certificates import find_certificate
from derive.rules.sums.comparing import linear_in, outermost
from derive.rules.sums.factorials import divisors_that_may_vanish, without_poles
from derive.rules.sums.ranges import has_whole_limits, over
from derive.rules.sums.shapes import linear, neat
from derive.rules.sums.telescoping import as_factorials, is_explicit
from derive.rules.sums.values import is_defined, is_finite, name_poles

MOST_ORDER = 3


@dataclass(frozen=True)
class Ladder:
    """The values n = start, start + 1, ... and what is known on all of them, up to any n of the domain."""

    n: Symbol
    start: Expr
    domain: Domain

    def rung(self, steps: int) -> Domain:
        """What is known of n when n + steps is on the ladder too."""
        above = (put(fact, {self.n: self.n + steps}) for fact in self.domain.facts if fact != Whole(self.n))
        return self.domain.assuming(*above)


@dataclass(frozen=True)
class Recurrence:
    """weights[0] S(n) + weights[1] S(n+1) + ... = right."""

    weights: tuple[Expr, ...]
    right: Expr
    primitive: Expr

    def applied_to(self, value: Expr, n: Symbol) -> Expr:
        return Add(*(weight * put(value, {n: n + j}) for j, weight in enumerate(self.weights)))


def _ladders(term: Ranged, domain: Domain) -> Iterator[Ladder]:
    """One for each whole number that the length of the range rises with, from its best lower bound."""
    for n in symbols_of(term.high - term.low):
        lines = [linear(end, n, domain) for end in (term.low, term.high)]
        if n not in domain.integers or not all(line and line[0].is_Integer for line in lines):
            continue
        starts, kept = [], []
        for fact in domain.facts:
            line = linear(fact.gap, n, domain) if isinstance(fact, (Less, AtMost)) else None
            if n not in fact.free_symbols or (line and line[0].is_Rational and line[0] < 0):
                kept.append(fact)  # it stays true as n falls
            elif line and line[0] == 1 and domain.without(n).holds(Whole(line[1])):
                starts.append(int(isinstance(fact, Less)) - line[1])
        if not starts and domain.holds(AtMost(0, n)):
            starts.append(S.Zero)
        best = next((a for a in starts if all(domain.holds(AtMost(b, a)) for b in starts)), None)
        if best is None and starts:
            best = starts[0]
        if best is not None and domain.expanded(put(term.high - term.low, {n: best})).is_Integer:
            yield Ladder(n, best, Domain([*kept, Whole(n), AtMost(best, n)]))


def _recurrence(term: Sum, ladder: Ladder, orders: range) -> Recurrence | None:
    """Creative telescoping: a combination of F(n + j, k) is G(k + 1) - G(k), and is summed over k."""
    n, k = ladder.n, term.variable
    for order in orders:
        domain = ladder.rung(order)
        sums = [put(term, {n: n + j}) for j in range(order + 1)]
        low = max((s.low for s in sums), key=lambda end: domain.expanded(end - term.low))
        high = min((s.high for s in sums), key=lambda end: domain.expanded(end - term.high))
        if not domain.holds(AtMost(low, high + 1)):
            return None
        inside = domain.inside(over(term, low, high))
        bodies = [as_factorials(s.at(k), inside) for s in sums]
        if bodies[0] == 0:
            return None
        multiples = [body / bodies[0] for body in bodies]
        ratio = put(bodies[0], {k: k + 1}) / bodies[0]
        certificate = find_certificate(ratio, multiples, k, inside)
        if certificate is None:
            continue
        reach = domain.inside(over(term, low, high + 1))
        primitive = without_poles(certificate.multiplier * bodies[0], reach)
        if primitive is None or divisors_that_may_vanish(primitive, reach):
            return None
        weighted = list(zip(certificate.weights, sums, strict=True))
        if not inside.vanishes(
            put(primitive, {k: k + 1}) - primitive - Add(*(w * s.at(k) for w, s in weighted))
        ):
            return None
        outside = (w * (over(s, s.low, low - 1) + over(s, high + 1, s.high)) for w, s in weighted)
        right = put(primitive, {k: high + 1}) - put(primitive, {k: low}) + Add(*outside)
        return Recurrence(certificate.weights, right, primitive)
    return None


def _is_hypergeometric(term: Ranged, ladder: Ladder) -> bool:
    """Whether Zeilberger's algorithm applies, and the sum has a value all the way up the ladder."""
    if not (isinstance(term, Sum) and ladder.n in term.body.free_symbols and is_explicit(term)):
        return False
    return is_defined(term, ladder.domain)


_CERTIFICATE = (
    "The sum satisfies {}: the same combination of its terms is the rise of {} to the next index, "
    "which has no pole in the range, and the ends leave {}."
)


def _shown(term: Sum, recurrence: Recurrence, right: Expr, n: Symbol) -> tuple[Expr, ...]:
    return Equal(recurrence.applied_to(term, n), right), recurrence.primitive, right


@rewrite("Zeilberger", Sum, "solve", cost=60)
def sum_by_zeilberger(term: Sum, context: Context) -> Change | None:
    """If S(n+1)/S(n) is a rational function, the sum is its first value times a product."""
    if not (is_finite(term) and is_explicit(term) and has_whole_limits(term, context.domain)):
        return None
    for ladder in _ladders(term, context.domain):
        if not _is_hypergeometric(term, ladder) or not (found := _recurrence(term, ladder, range(1, 2))):
            continue
        n, rung = ladder.n, context.apart().within(ladder.rung(1))
        if not (rung.holds(Unequal(found.weights[1], 0)) and rung.prove(Equal(found.right, 0), 30)):
            continue
        j = fresh("j", [term, term.variable])
        ratio = put(neat(-found.weights[0] / found.weights[1], rung.domain), {n: j})
        value = context.solve(put(term, {n: ladder.start}) * Product(ratio, j, ladder.start, n - 1))
        if not subterms(value, Product):
            return Change(name_poles(value, context), (), _CERTIFICATE, _shown(term, found, S.Zero, n))
    return None


def _isolated(goal: Equal, part: Ranged, domain: Domain) -> Expr | None:
    """What the goal says that the part equals."""
    if part in goal.args:
        return goal.right if goal.left == part else goal.left
    split = linear_in(goal.gap, [part])
    if split is None or not domain.holds(Unequal(split[0][part], 0)):
        return None
    return -split[1] / split[0][part]


def _claims(goal: Equal, context: Context) -> Iterator[tuple[Ranged, Expr, Ladder]]:
    """The goal as `part = value` for every n on a ladder."""
    if any(name in context.path[:-1] for name in ("induction", "same recurrence")):
        return
    for part in outermost(goal, (Sum, Product))[:3]:
        if is_finite(part) and has_whole_limits(part, context.domain):
            for ladder in _ladders(part, context.domain):
                value = _isolated(goal, part, ladder.domain)
                # A pole part of the way up would break the chain of steps.
                if value is not None and is_defined(value, ladder.domain) and is_defined(part, ladder.domain):
                    yield part, value, ladder


def _first_values(part: Ranged, value: Expr, ladder: Ladder, count: int, context: Context) -> bool:
    for step in range(count):
        work = context.apart().within(ladder.domain)
        first: Condition = Equal(ladder.n, ladder.start + step)
        if not prove_assuming(Equal(part, value), (first,), work):
            return False
        context.show("base case", Equal(part, value), proved(conditions=(first,)), work)
    return True


@tactic("induction", Equal, cost=65)
def induct_on_limit(goal: Equal, context: Context) -> Change | None:
    """Both sides start equal, and gain the same terms or factors when n rises by one."""
    for part, value, ladder in _claims(goal, context):
        n = ladder.n
        following = put(part, {n: n + 1})
        rung = ladder.rung(1)
        if n in part.body.free_symbols or not rung.holds(AtMost(part.low, part.high + 1)):
            continue
        if not (
            rung.holds(AtMost(following.low, part.low)) and rung.holds(AtMost(part.high, following.high))
        ):
            continue
        added = [over(part, following.low, part.low - 1), over(part, part.high + 1, following.high)]
        grown = value * added[0] * added[1] if isinstance(part, Product) else value + Add(*added)
        work = context.apart()
        if _first_values(part, value, ladder, 1, work):
            if work.within(rung).prove(Equal(grown, put(value, {n: n + 1}))):
                context.record.extend(work.record)
                return proved("By induction on {}, from {}.", n, ladder.start)
    return None


@tactic("same recurrence", Equal, cost=70)
def satisfy_recurrence(goal: Equal, context: Context) -> Change | None:
    """The other side satisfies the recurrence that Zeilberger's algorithm gives the sum, and starts alike."""
    for part, value, ladder in _claims(goal, context):
        if not _is_hypergeometric(part, ladder) or not _first_values(part, value, ladder, 1, context.apart()):
            continue
        if (found := _recurrence(part, ladder, range(1, MOST_ORDER + 1))) is None:
            continue
        order, work = len(found.weights) - 1, context.apart()
        rung = work.within(ladder.rung(order))
        if rung.holds(Unequal(found.weights[-1], 0)) and _first_values(part, value, ladder, order, work):
            right = rung.tidy(found.right)
            if _also_satisfies(value, found, right, ladder, rung):
                context.record.extend(work.record)
                return proved(_CERTIFICATE, *_shown(part, found, right, ladder.n))
    return None


def _also_satisfies(value: Expr, found: Recurrence, right: Expr, ladder: Ladder, rung: Context) -> bool:
    if isinstance(value, Sum) and is_finite(value) and _is_hypergeometric(value, ladder):
        order = len(found.weights) - 1
        if other := _recurrence(value, ladder, range(order, order + 1)):
            scale, mine = found.weights[-1], other.weights[-1]
            pairs = zip((*found.weights, right), (*other.weights, other.right), strict=True)
            if rung.holds(Unequal(mine, 0)) and all(
                rung.prove(Equal(a * mine, b * scale), 30) for a, b in pairs
            ):
                rung.show(
                    "certificate", value, proved(_CERTIFICATE, *_shown(value, other, other.right, ladder.n))
                )
                return True
    return rung.prove(Equal(found.applied_to(value, ladder.n), right))
