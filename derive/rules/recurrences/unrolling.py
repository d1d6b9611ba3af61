"""The value of a recurrence at whole-number indices."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from contextlib import suppress
from math import prod
from typing import Any

from sympy import Expr, Tuple

from derive.algebra.terms import Applied, NoValue, Packed, Sum, put, subterms
from derive.errors import Undefined, Unsupported
from derive.limits import LIMITS, require
from derive.rules.engine import Change, Context, rewrite
from derive.rules.lowering import as_cases
from derive.rules.recurrences import generating, tables
from derive.rules.recurrences.compiled import Program, family_of
from derive.rules.recurrences.naming import show
from derive.rules.recurrences.polynomials import compact
from derive.rules.recurrences.shapes import Shape, calls, changed, needed_for_value, shape_of, stated
from derive.rules.recurrences.sharing import shared

_MOST_SHOWN = 30  # values on the way
_MOST_SUMMED = 100_000


def is_recurrence(term: Applied, context: Context) -> bool:
    """Whether the family has a recurrence of its own, stated or derived."""
    head = term.head
    return head.defined and bool(
        context.scope.families[head.family].recursive or generating.series_behind(head, context)
    )


@rewrite("defined by a recurrence", Applied, cost=10)
def put_definition(term: Applied, context: Context) -> Change | None:
    """A family that only rests on a recurrence is what it is defined to be."""
    if not term.head.defined or is_recurrence(term, context):
        return None
    pieces = stated(term.head, context).at(term)
    decided = [(when, body) for when, body in pieces if when.free_symbols or context.holds(when)]
    first = next((place for place, (when, _) in enumerate(decided) if not when.free_symbols), len(decided))
    value = as_cases([*decided[:first], *((generating.TRUE, body) for _, body in decided[first : first + 1])])
    return Change(value)


@rewrite("unroll", Applied, cost=20)
def unroll(term: Applied, context: Context) -> Change | None:
    if not is_recurrence(term, context) or not (shape := shape_of(term.head, context)).is_concrete(term):
        return None
    _require_within_reach(term, shape, context)
    for program in _programs(term, shape, context):
        with suppress(Unsupported):
            return Change(_run(program, term, shape, context))
    return Change(_Symbolic(context).value(term))


def _require_within_reach(term: Applied, shape: Shape, context: Context) -> None:
    recursive = context.scope.families[term.head.family].recursive
    if recursive and not all(map(context.holds, needed_for_value(term, context))):
        raise Undefined("the recurrence never reaches a base case")
    own = (call for _, body in stated(term.head, context).at(shape.generic) for call in calls(body))
    if recursive and not all((shape.rank(shape.generic) - shape.rank(c)).is_Integer for c in own if c.head == term.head):
        return  # it may halve its index
    spans = [max(int(term.values[slot]) - lowest, 0) + 1 for slot, lowest in shape.lowest.items()]
    require("depth", sum(spans) - len(spans), "a recurrence goes down")
    require("cases", prod(spans), "the values of a recurrence run")


def _programs(term: Applied, shape: Shape, context: Context) -> Iterator[Program]:
    symbolic = any(term.values[slot].free_symbols for slot in shape.loose)
    for pointwise in ((False, True) if symbolic else (True, False)) if shape.loose else (True,):

        def build(work: Context, pointwise: bool = pointwise) -> Program:
            return Program(
                term,
                pointwise,
                lambda family: generating.pieces(family, work),
                lambda family: shape_of(family.head, work),
                work,
            )

        try:
            family = family_of(term, shape, pointwise)
            program = shared(("program", family, pointwise), [family], build, context)
        except Unsupported:
            continue
        yield program


def _run(program: Program, term: Applied, shape: Shape, context: Context) -> Expr:
    goal = program.cell(term)
    if sum(map(abs, goal[1])) < _MOST_SHOWN // 2:
        with suppress(tables.TooMany):
            recipes = tables.plan(program, goal, {}, _MOST_SHOWN)
            value = tables.work_out(program, goal, recipes)
            for cell in (cell for cell, (needs, _) in recipes.items() if needs and cell != goal):
                if program.known.get(cell, 0) != 0:
                    before = program.term(cell, term)
                    show(context, "value", before, Change(program.value(program.known[cell], before)))
            return program.value(value, term)
    try:
        recipes = tables.plan(program, goal, program.known, LIMITS.cases)
    except tables.TooMany:
        require("cases", LIMITS.cases + 1, "the values of a recurrence run")
    return program.value(tables.work_out(program, goal, recipes), term)


class _Symbolic:
    """Any recurrence at all, on terms: not linear, with sums over earlier values, or with changing arguments."""

    def __init__(self, context: Context) -> None:
        self.context = context.apart()
        self.outer = context

    def value(self, goal: Applied) -> Expr:
        known: dict[Expr, Expr] = shared(("values", goal.head), [goal], lambda _: {}, self.outer)
        bodies: dict[Applied, Expr] = {}
        stack = [goal]
        while stack:
            term = stack[-1]
            if term in known:
                stack.pop()
                continue
            body = bodies[term] = self._with_values(bodies[term] if term in bodies else self._body(term), known)
            if (need := next(self._ready(body), None)) is None:
                known[term] = compact(self.context.tidy(body), self.context.domain)
                del bodies[term]
                require("cases", len(known), "the values of a recurrence run")
            elif need in bodies:
                raise Undefined("a value of the recurrence is defined in terms of itself")
            else:
                stack.append(need)
                require("depth", len(stack), "a recurrence goes down without reaching a base case")
        return known[goal]

    def _body(self, term: Applied) -> Expr:
        for condition, body in generating.pieces(term, self.context):
            applies = self.context.domain.decide(condition)
            if applies is None and self.context.scope.families[term.head.family].recursive:
                raise Unsupported("the premises do not say which case of the recurrence applies")
            if applies and not body.has(NoValue):
                return _written_out(body)
            if applies:
                break
        raise Undefined("no premise gives a value that the recurrence needs")

    def _ready(self, body: Expr) -> Iterator[Applied]:
        """The calls that can be worked out now: not those with another call in an argument."""
        for call in calls(body):
            if not calls(Tuple(*call.values)) and shape_of(call.head, self.context).is_concrete(call):
                yield call

    def _with_values(self, body: Expr, known: dict[Expr, Expr]) -> Expr:
        while True:
            values = {}
            for call in calls(body):
                if not calls(Tuple(*call.values)):
                    plain = changed(call, dict(enumerate(compact(v, self.context.domain) if v.is_Add or v.is_Mul else v for v in call.values))) if not call.has(Packed) else call
                    if (value := known.get(plain, plain)) != call:
                        values[call] = value
            if not values:
                return body
            body = put(body, values)


def _written_out(body: Expr) -> Expr:
    """Sums between whole numbers as their terms."""
    while sums := [found for found in subterms(body, Sum) if found.low.is_Integer and found.high.is_Integer]:
        require("cases", int(sums[0].high - sums[0].low), "a sum has terms")
        body = put(body, {sums[0]: sum(sums[0].at(k) for k in range(sums[0].low, sums[0].high + 1))})
    return body
