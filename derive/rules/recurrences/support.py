"""Where a table of probabilities or counts is zero, shown by induction."""

from __future__ import annotations

from collections.abc import Iterator

from sympy import Add, Expr, S

from derive.algebra.conditions import All, AtMost, Condition, Equal, Less, Whole, conjuncts
from derive.algebra.terms import Applied, put
from derive.rules.engine import Change, Context, rewrite
from derive.rules.recurrences.cases import Piece, decided
from derive.rules.recurrences.induction import Prover
from derive.rules.recurrences.shapes import Shape, calls, needed_for_value, shape_of, stated
from derive.rules.recurrences.sharing import shared


def as_stated(term: Applied, context: Context) -> list[Piece]:
    return stated(term.head, context).at(term, context.domain)


BY_UNFOLDING = Prover(as_stated, finish=lambda *_: False, tidy=lambda goal, _: goal)


def started(table: Applied, shape: Shape) -> list[Condition]:
    """That the indices are whole, and no time is before its start."""
    whole = [Whole(table.values[slot]) for slot in shape.steps]
    return [*whole, *(AtMost(lowest, table.values[slot]) for slot, lowest in shape.lowest.items())]


def vanishes_where(table: Applied, region: tuple[Condition, ...], context: Context) -> bool:
    """Whether the table, which has a variable for each index, is zero in the region at all times."""
    shape = shape_of(table.head, context)

    def prove(work: Context) -> bool:
        work = work.assuming(*started(table, shape), *region)
        inner, goal = work.apart(), Equal(table, 0)
        change = BY_UNFOLDING.by_induction(goal, inner)
        if change is not None:
            work.show(
                "range of the counts", goal, Change(change.after, region, change.note, change.shown), inner
            )
        return change is not None

    fixed = (value for slot, value in enumerate(table.values) if slot not in shape.steps)
    return shared(("support", table, region), fixed, prove, context)


def beyond(count: Expr, edge: Expr, side: int) -> Condition:
    return Less(edge, count) if side > 0 else Less(count, edge)


def edges(table: Applied, slot: int, side: int, context: Context) -> Iterator[Expr]:
    """Guesses at the highest (side 1) or lowest (side -1) value of a count at which the table is not zero.

    A count starts where the initial values put it, and moves no faster than the calls shift it.
    """
    shape = shape_of(table.head, context)
    count, pieces = table.values[slot], stated(table.head, context).at(table)
    counts = {table.values[other] for other in shape.steps}
    starts = [
        start
        for condition, body in pieces
        for pin in conjuncts(condition)
        if body != 0 and not calls(body) and isinstance(pin, Equal)
        for start in (count + pin.gap, count - pin.gap)
        if start.free_symbols.isdisjoint(counts)
    ]
    own = [call for _, body in pieces for call in calls(body) if call.head == table.head]
    groups = [(time,) for time in shape.times] + [shape.times] * (len(shape.times) > 1)
    found: dict[Expr, None] = {}
    for group in groups:
        moves = [
            (side * (count - call.values[slot]), Add(*(table.values[t] - call.values[t] for t in group)))
            for call in own
        ]
        if found and len(group) > 1:
            break  # the total of the times gives a weaker bound
        if not all(move.is_Integer and time.is_Integer and (time > 0 or move <= 0) for move, time in moves):
            continue
        speed = max((-(-move // time) for move, time in moves if time > 0), default=S.Zero)
        elapsed = Add(*(table.values[time] - shape.lowest[time] for time in group))
        found |= dict.fromkeys(start + side * speed * elapsed for start in starts)
    yield from found


def zero_regions(table: Applied, context: Context) -> Iterator[Condition]:
    """The regions beyond the edges in which the table is shown to be zero."""
    for slot in shape_of(table.head, context).counts:
        for side in (1, -1):
            regions = (beyond(table.values[slot], edge, side) for edge in edges(table, slot, side, context))
            yield from (region for region in regions if vanishes_where(table, (region,), context))


def outside(term: Applied, context: Context) -> tuple[Condition, ...] | None:
    """Conditions that hold, under which the term is zero."""
    shape = shape_of(term.head, context)
    if not shape.counts or not context.scope.families[term.head.family].recursive:
        return None
    table = shape.freed(term, shape.steps)
    values = {table.values[slot]: term.values[slot] for slot in shape.steps}
    known = context.assuming(*needed_for_value(term, context))
    if not decided(All(*started(term, shape)), known.domain):
        return None
    for slot in shape.counts:
        for side in (1, -1):
            # A parameter may bound the count too, as the number of cells bounds those that are occupied.
            sizes = [v for place, v in enumerate(term.values) if place not in shape.steps and side > 0]
            for edge in (*edges(table, slot, side, context), *filter(known.domain.is_integer, sizes)):
                region = beyond(table.values[slot], edge, side)
                if decided(put(region, values), known.domain) and vanishes_where(table, (region,), context):
                    return (put(region, values),)
    return None


def is_zero_outside(term: Expr, context: Context) -> bool:
    """Whether the term vanishes once the values outside the support are taken as zero."""
    zeros = {call: S.Zero for call in calls(term) if outside(call, context)}
    return bool(zeros) and context.domain.vanishes(put(term, zeros))


@rewrite("outside the support", Applied, stage="solve", cost=10)
def drop_outside(term: Applied, context: Context) -> Change | None:
    conditions = outside(term, context) if term.head.defined else None
    return None if conditions is None else Change(S.Zero, conditions)
