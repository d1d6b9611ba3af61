"""Closed forms in several indices: guessed from the first values or the step, then proved by induction."""

from __future__ import annotations

from functools import partial

import sympy
from sympy import Expr, S, Tuple

from derive.algebra.conditions import All, AtMost, Condition, Equal, Whole, conjuncts
from derive.algebra.terms import Applied, Cases, put
from derive.errors import Unsupported
from derive.rules.engine import Change, Context, rewrite
from derive.rules.recurrences import cases, generating, support
from derive.rules.recurrences.induction import Prover
from derive.rules.recurrences.naming import show
from derive.rules.recurrences.polynomials import linear_form, signed_product
from derive.rules.recurrences.shapes import calls, changed, needed_for_value, shape_of
from derive.rules.recurrences.sharing import shared
from derive.rules.recurrences.unrolling import is_recurrence


def _by_support(goal: Condition, context: Context) -> bool:
    return isinstance(goal, Equal) and support.is_zero_outside(goal.gap, context)


def _proves(goal: Equal, facts: list[Condition], context: Context) -> bool:
    context = context.assuming(*facts)
    work = context.apart()
    change = Prover(generating.pieces, _by_support).by_induction(goal, work)
    if change is not None:
        show(context, "lemma", goal, Change(change.after, (), change.note, change.shown), work)
    return change is not None


def _applies(
    term: Applied, generic: Applied, facts: list[Condition], context: Context
) -> tuple[Condition, ...] | None:
    values = {old: new for old, new in zip(generic.values, term.values, strict=True) if old != new}
    needs = tuple(put(fact, values) for fact in facts)
    shown = tuple(need for need in needs if not isinstance(need, Whole))
    return shown if context.assuming(*needed_for_value(term, context)).holds(All(*needs)) else None


@rewrite("constant sequence", Applied, stage="solve", cost=20)
def constant(term: Applied, context: Context) -> Change | None:
    """Such as a generating function at 1, which is the total probability at every time."""
    if not is_recurrence(term, context):
        return None
    shape = shape_of(term.head, context)
    moving = tuple(slot for slot in shape.times if not term.values[slot].is_Integer)
    loose = tuple(slot for slot in shape.loose if term.values[slot].free_symbols)
    if not moving or shape.counts:
        return None
    for times in dict.fromkeys((shape.times, moving)):
        generic = shape.freed(term, (*times, *loose))
        fixed = (value for slot, value in enumerate(term.values) if slot not in (*times, *loose))
        found = shared(("constant", generic), fixed, partial(_constant, generic, times), context)
        if found and (needs := _applies(term, generic, found[1], context)) is not None:
            return Change(put(found[0], {generic.values[slot]: term.values[slot] for slot in loose}), needs)
    return None


def _constant(
    generic: Applied, times: tuple[int, ...], context: Context
) -> tuple[Expr, list[Condition]] | None:
    shape = shape_of(generic.head, context)

    def value(*steps: int) -> Expr:
        at = {slot: S(shape.lowest[slot] + step) for slot, step in zip(times, steps, strict=False)}
        return context.apart().tidy(changed(generic, at))

    guess = value(*[1] * len(times))
    if calls(guess) or not context.domain.vanishes(guess - value(2, *[1] * len(times))):
        return None
    facts = [fact for fact in support.started(generic, shape) if fact.free_symbols]
    if not context.domain.vanishes(guess - value(*[0] * len(times))):
        facts += [AtMost(shape.lowest[slot] + 1, generic.values[slot]) for slot in times]
    return (guess, facts) if _proves(Equal(generic, guess), facts, context) else None


@rewrite("binomial recurrence", Applied, stage="solve", cost=30)
def binomial(term: Applied, context: Context) -> Change | None:
    """A count that stays with weight a or rises by one with weight b has the terms of (a + b)^t."""
    if not is_recurrence(term, context):
        return None
    shape = shape_of(term.head, context)
    if len(shape.times) != 1 or len(shape.counts) != 1 or term.values[shape.counts[0]].is_Integer:
        return None
    generic = shape.freed(term, shape.steps)
    fixed = (value for slot, value in enumerate(term.values) if slot not in shape.steps)
    formula, inside = shared(("binomial", generic), fixed, lambda work: _binomial(generic, work), context)
    needs = _applies(term, generic, support.started(generic, shape), context)
    if needs is None:
        return None
    values = {generic.values[slot]: term.values[slot] for slot in shape.steps}
    formula, inside = put(Tuple(formula, inside), values)
    if context.holds(inside):
        return Change(formula, tuple(conjuncts(inside)))
    return Change(Cases(inside, formula, S.Zero), needs)


def _binomial(generic: Applied, context: Context) -> tuple[Expr, Condition]:
    shape = shape_of(generic.head, context)
    (clock,), (slot,) = shape.times, shape.counts
    time, count = generic.values[clock], generic.values[slot]
    stay, rise = (changed(generic, {clock: time - 1, slot: count - step}) for step in (0, 1))
    steps = (
        body for _, body in reversed(generating.pieces(generic, context)) if set(calls(body)) == {stay, rise}
    )
    first = next(support.edges(generic, slot, -1, context), None)
    if first is None or (step := next(steps, None)) is None:
        raise Unsupported("no closed form was found for a recurrence in several indices")
    slopes, rest = linear_form(step, [stay, rise], context.domain)
    if rest != 0 or len(slopes) < 2 or Tuple(first, *slopes.values()).has(time, count):
        raise Unsupported("no closed form was found for a recurrence in several indices")
    corner = changed(generic, {clock: S(shape.lowest[clock]), slot: first})
    start = cases.first_piece(generating.pieces(corner, context), context.domain)[1] or S.Zero
    t, k = time - shape.lowest[clock], count - first
    a, b = (signed_product(slopes[call], context.domain) for call in (stay, rise))
    formula = start * sympy.binomial(t, k, evaluate=False) * a ** (t - k) * b**k
    facts, inside = support.started(generic, shape), [AtMost(first, count), AtMost(k, t)]
    zero = (support.beyond(count, edge, side) for edge, side in ((first, -1), (first + t, 1)))
    if not (
        all(support.vanishes_where(generic, (region,), context) for region in zero)
        and _proves(Equal(generic, formula), facts + inside, context)
    ):
        raise Unsupported("no closed form was found for a recurrence in several indices")
    return formula, All(*inside)
