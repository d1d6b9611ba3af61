"""Steps in the paper's own names: a generating function's derivative at 1 as the mean that it defines."""

from __future__ import annotations

from dataclasses import replace

from derive.algebra.conditions import Equal, conjuncts
from derive.algebra.terms import Applied, Term, put
from derive.errors import Undefined, Unsupported
from derive.rules.engine import Change, Context
from derive.rules.recurrences.shapes import calls, heads_of, stated
from derive.rules.recurrences.sharing import shared


def show(context: Context, name: str, before: Term, change: Change, work: Context | None = None) -> None:
    """`context.show`, with every term that a family is defined to be written as that family."""
    aliases = shared("aliases", (), _aliases, context)
    if aliases:
        before, after, *shown = (_named(term, aliases) for term in (before, change.after, *change.shown))
        change = replace(change, after=after, shown=tuple(shown))
    context.show(name, before, change, work)


def _aliases(context: Context) -> list[tuple[Applied, Applied]]:
    """Each family that is just another at special values, with what it is."""
    found = []
    for head in heads_of(context.scope):
        try:
            recurrence = stated(head, context)
        except (Unsupported, Undefined):
            continue
        for condition, body in recurrence.pieces:
            pins = conjuncts(condition)
            if not all(isinstance(pin, Equal) and pin.right.is_Integer for pin in pins):
                break
            alias = put(recurrence.generic, {pin.left: pin.right for pin in pins})
            if isinstance(body, Applied) and any(body.orders) and alias.free_symbols == body.free_symbols:
                found.append((alias, body))
    return found


def _named(term: Term, aliases: list[tuple[Applied, Applied]]) -> Term:
    names = {}
    for call in calls(term):
        for alias, body in aliases:
            if body.args[:2] == call.args[:2]:
                values = {
                    old: new for old, new in zip(body.values, call.values, strict=True) if old.is_Symbol
                }
                if put(body, values) == call:
                    names[call] = put(alias, values)
    return put(term, names)
