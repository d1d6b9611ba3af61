"""Proofs along a recurrence."""

from __future__ import annotations

from derive.algebra.conditions import All, Comparison, Condition, Equal, conjuncts
from derive.rules.engine import Change, Context, proved, tactic
from derive.rules.recurrences import generating
from derive.rules.recurrences.induction import Prover, due_for_unfolding
from derive.rules.recurrences.shapes import free_calls

_MOST_NESTED = 2
_PROVER = Prover(generating.pieces, lambda goal, context: context.prove(goal))


@tactic("recurrence", Comparison, cost=35)
def unfold(goal: Comparison, context: Context) -> Change | None:
    """Unfold the latest terms until all stand at the same time."""
    if context.path.count("recurrence") > _MOST_NESTED or not due_for_unfolding(
        free_calls(goal), context, True
    ):
        return None
    return proved() if _PROVER.by_cases(goal, context) else None


@tactic("induction on the recurrence", (Equal, All), cost=55)
def induct(goal: Condition, context: Context) -> Change | None:
    if context.path.count("induction on the recurrence") > _MOST_NESTED or not free_calls(goal):
        return None
    if not all(isinstance(part, Equal) for part in conjuncts(goal)):
        return None
    return _PROVER.by_induction(goal, context)
