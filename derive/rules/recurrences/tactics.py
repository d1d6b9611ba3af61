"""Proofs along a recurrence."""

from __future__ import annotations

from sympy import Add, Mul

from derive.algebra.conditions import All, Comparison, Condition, Equal, all_of, conjuncts, negate
from derive.algebra.terms import Cases, Sum, subterms
from derive.rules.basic import prove_assuming
from derive.rules.engine import Change, Context, proved, tactic
from derive.rules.recurrences import generating
from derive.rules.recurrences.induction import Prover, due_for_unfolding
from derive.rules.recurrences.shapes import calls, free_calls

_INDUCTION = "induction on the recurrence"


def _finish(goal: Condition, context: Context) -> bool:
    """Terms that cancel are dropped first, so that no closed form is sought for them."""
    if isinstance(goal, Equal) and len(free_calls(gap := context.domain.normal(goal.gap))) < len(
        free_calls(goal)
    ):
        goal = Equal(gap, 0)
    return context.prove(goal)


_PROVER = Prover(generating.pieces, _finish)


@tactic("recurrence", Comparison, cost=35)
def unfold(goal: Comparison, context: Context) -> Change | None:
    """Unfold the latest terms until all stand at the same time."""
    if context.path.count("recurrence") > 1 or not due_for_unfolding(free_calls(goal), context, level=True):
        return None
    return proved() if _PROVER.by_cases(goal, context) else None


@tactic("equal roots", Equal, cost=48)
def split_at_resonance(goal: Equal, context: Context) -> Change | None:
    """Where a sum's closed form has a special case, a recurrence's may have a pole. Solve each apart."""
    if not (calls(goal) and subterms(goal, Sum)):
        return None
    work = context.apart()
    conditions = (case.args[0] for case in subterms(work.solve(goal), Cases))
    special = (when for when in conditions if isinstance(when, Equal))
    poles = [pole.left for pole in work.record.poles]
    meeting = next((when for when in special if {when.gap, -when.gap} & set(poles)), None)
    if meeting is None:
        return None
    for branch in (meeting, negate(meeting)):
        work = context.apart()
        if not prove_assuming(goal, (branch,), work):
            return None
        context.show("when", goal, proved(conditions=(branch,)), work)
    return proved()


@tactic(_INDUCTION, (Equal, All), cost=55)
def induct(goal: Condition, context: Context) -> Change | None:
    if context.path.count(_INDUCTION) > 1 or "recurrence" in context.path:
        return None
    parts = conjuncts(goal)
    if not all(isinstance(part, Equal) for part in parts) or not 0 < len(calls(goal)) == len(
        free_calls(goal)
    ):
        return None
    if subterms(goal, Sum) and not calls(context.apart().solve(goal)):
        return None  # the recurrences have closed forms, so it is the sums that stand in the way
    return _PROVER.by_induction(all_of(map(_without_common_power, parts)), context)


def _without_common_power(equation: Equal) -> Equal:
    """Coefficients of u^s, for one: the hypothesis could not be solved for its terms where u is zero."""
    terms = [Mul.make_args(term) for term in Add.make_args(equation.gap)]
    powers = [f for f in terms[0] if f.is_Pow and not calls(f) and all(f in factors for factors in terms)]
    if not powers:
        return equation
    return Equal(Add(*(Mul(*(f for f in factors if f not in powers)) for factors in terms)), 0)
