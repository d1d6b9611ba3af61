"""Lemmas that the claims of a scope share."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from contextvars import ContextVar
from functools import lru_cache
from typing import TypeVar

from derive.algebra.conditions import Condition
from derive.algebra.domain import Domain
from derive.algebra.terms import Term
from derive.errors import Undefined, Unsupported
from derive.rules.engine import Context

T = TypeVar("T")
_OPEN: ContextVar[frozenset[Hashable]] = ContextVar("open lemmas", default=frozenset())


@lru_cache(maxsize=256)
def _domain(facts: tuple[Condition, ...]) -> Domain:
    return Domain(facts)


def shared(key: Hashable, about: Iterable[Term], compute: Callable[[Context], T], context: Context) -> T:
    """`compute`, done once, knowing only the facts that are about nothing but the symbols of those terms.

    A failure is remembered too, and a lemma that comes to need itself fails there.
    """
    symbols = set().union(*(term.free_symbols for term in about))
    facts = tuple(fact for fact in context.domain.facts if fact.free_symbols <= symbols)
    if key in _OPEN.get():
        raise Unsupported("a recurrence's solution depends on itself")

    def attempt(work: Context) -> T | Unsupported | Undefined:
        token = _OPEN.set(_OPEN.get() | {key})
        try:
            return compute(work)
        except (Unsupported, Undefined) as obstacle:
            work.record.steps.clear()
            work.record.poles.clear()
            return obstacle.with_traceback(None)
        finally:
            _OPEN.reset(token)

    result = context.within(_domain(facts)).once((key, facts), attempt)
    if isinstance(result, (Unsupported, Undefined)):
        raise type(result)(*result.args)
    return result
