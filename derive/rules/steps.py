"""The engine's steps as text, for reports and `explain`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence

from derive import results
from derive.algebra.conditions import TRUE, Equal
from derive.algebra.terms import Term
from derive.rules.engine import Step

# Uses of one rule at one level. A table of a hundred cells needs no more to be understood.
MOST_STEPS = 6
MOST_VALUES = 24
_VALUES = frozenset({"definition", "value"})


def describe(steps: Sequence[Step], latex: Callable[[Term], str]) -> tuple[results.Step, ...]:
    """Each distinct step once, where it first arises."""
    seen: set[tuple[str, Term, Term, Term]] = set()

    def level(steps: Sequence[Step]) -> tuple[results.Step, ...]:
        described: list[results.Step] = []
        uses: Counter[str] = Counter()
        more = 0
        for step in steps:
            key = (step.rule, step.before, step.change.after, step.change.conditions)
            if key in seen or _is_idle(step):
                continue
            seen.add(key)
            if step.rule in _SILENT:
                described += level(step.steps)
                continue
            uses[step.rule] += 1
            if uses[step.rule] <= (MOST_VALUES if step.rule in _VALUES else MOST_STEPS):
                described.append(one(step))
            else:
                more += 1
        if more:
            described.append(
                results.Step("and so on", "", note=f"{more} more steps by the same rules are not shown.")
            )
        return tuple(described)

    def one(step: Step) -> results.Step:
        change = step.change
        note = (
            change.note.format(*(f"${latex(term)}$" for term in change.shown))
            if change.shown
            else change.note
        )
        after = "" if change.after == TRUE else latex(change.after)
        conditions = tuple(latex(condition) for condition in change.conditions if condition != TRUE)
        before = "" if step.rule == "in the case" else latex(step.before)
        return results.Step(step.rule, before, after, conditions, note, level(step.steps))

    return level(steps)


def _is_idle(step: Step) -> bool:
    """Picking a case that is plain from the context, or finding that a term equals itself."""
    same = isinstance(step.before, Equal) and step.before.left == step.before.right
    return step.rule == "case" or same


# These only pass the goal on, so their substeps stand in their place.
_SILENT = frozenset({"each part", "closed forms", "cases"})
