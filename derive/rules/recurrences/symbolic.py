"""Unrolling on terms, for any recurrence at all: not linear, with sums over earlier values, or composed."""

from __future__ import annotations

from sympy import Add, Expr, Mul, Pow, Tuple

from derive.algebra.conditions import Less
from derive.algebra.terms import Applied, NoValue, Packed, Product, Sum, put, subterms
from derive.errors import Undefined, Unsupported
from derive.limits import require
from derive.rules.engine import Change, Context
from derive.rules.recurrences import generating
from derive.rules.recurrences.cases import Piece
from derive.rules.recurrences.naming import show
from derive.rules.recurrences.polynomials import compact
from derive.rules.recurrences.shapes import calls, changed, floors, shape_of, stated
from derive.rules.recurrences.sharing import shared

_MOST_SHOWN = 12  # steps from the start


def value_of(goal: Applied, context: Context) -> Expr:
    brief = shape_of(goal.head, context).rank(goal) < _MOST_SHOWN
    known: dict[Expr, Expr] = {} if brief else shared(("values", goal.head), [goal], lambda _: {}, context)
    quiet = context.apart()
    bodies: dict[Applied, Expr] = {}
    stack = [goal]
    while stack:
        term = stack[-1]
        if term in known:
            stack.pop()
            continue
        body = bodies[term] = _with_values(
            bodies[term] if term in bodies else _body(term, quiet), known, quiet
        )
        need = next((call for call in _innermost(body) if shape_of(call.head, quiet).is_concrete(call)), None)
        if need is None:
            known[term] = compact(quiet.tidy(body), quiet.domain)
            _require_small(known[term], term, quiet)
            del bodies[term]
            require("cases", len(known), "the values of a recurrence run")
            if brief and term != goal:
                show(context, "value", term, Change(known[term]))
        elif need in bodies:
            raise Undefined("a value of the recurrence is defined in terms of itself")
        else:
            stack.append(need)
            require("depth", len(stack), "a recurrence goes down without reaching a base case")
    return known[goal]


def _require_small(value: Expr, term: Applied, context: Context) -> None:
    """Checked before the value is raised to any power, since SymPy would not stop."""
    if value.is_Rational and (digits := max(abs(value.p), value.q).bit_length() * 3 // 10) > 100:
        bodies = Tuple(*(body for _, body in stated(term.head, context).pieces))
        powers = (abs(int(power.exp)) for power in subterms(bodies, Pow) if power.exp.is_Integer)
        require("digits", digits * max(powers, default=1), "a value of the recurrence has digits")


def pieces_above_floor(term: Applied, context: Context) -> list[Piece]:
    """An index that has stepped past every base case, as an odd one may, stops there with no value."""
    recursive = context.scope.families[term.head.family].recursive
    past = (Less(term.values[slot], floor) for slot, floor in floors(term.head, context) if recursive)
    return [*((condition, NoValue()) for condition in past), *generating.pieces(term, context)]


def _body(term: Applied, context: Context) -> Expr:
    for condition, body in pieces_above_floor(term, context):
        applies = context.domain.decide(condition)
        # A generating function can always fall back on its definition.
        if applies is None and context.scope.families[term.head.family].recursive:
            raise Unsupported("the premises do not say which case of the recurrence applies")
        if applies and body.has(NoValue):
            break
        if applies:
            return _written_out(body)
    raise Undefined("no premise gives a value that the recurrence needs")


def _written_out(body: Expr) -> Expr:
    """Sums and products between whole numbers as their terms, with their calls left to be worked out."""
    for binder in subterms(body, (Sum, Product)):
        if binder.low.is_Integer and binder.high.is_Integer:
            require("cases", int(binder.high - binder.low), "a sum or product has terms")
            parts = (binder.at(k) for k in range(binder.low, binder.high + 1))
            return _written_out(put(body, {binder: (Add if isinstance(binder, Sum) else Mul)(*parts)}))
    return body


def _innermost(body: Expr) -> list[Applied]:
    return [call for call in calls(body) if not calls(Tuple(*call.values))]


def _with_values(body: Expr, known: dict[Expr, Expr], context: Context) -> Expr:
    """The known values put in, and the arguments of the other calls in normal form."""
    while True:
        values: dict[Expr, Expr] = {}
        for call in (call for call in _innermost(body) if call not in known and not call.has(Packed)):
            plain = changed(
                call, {slot: compact(value, context.domain) for slot, value in enumerate(call.values)}
            )
            values |= {call: known.get(plain, plain)} if plain != call else {}
        values |= {call: known[call] for call in _innermost(body) if call in known}
        if not values:
            return body
        body = put(body, values)
