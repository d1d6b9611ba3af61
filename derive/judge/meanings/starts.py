"""A recurrence with no base case, as in `a_n = 2^n a_0`: the values that it starts from are any numbers."""

from __future__ import annotations

from dataclasses import replace

from derive.errors import DeriveError, Undefined
from derive.judge.meanings.decision import Decision, granting, listed, noting
from derive.judge.outcomes import Link, Outcome, evaluator_for
from derive.judge.points import points
from derive.latex import tree
from derive.latex.printer import to_latex
from derive.latex.tree import Node

_MOST_STARTS = 4


def reconsidered(link: Link, decide: Decision) -> Outcome | None:
    firsts = sorted(_firsts(link), key=lambda node: (int(node.slots[0].text), node.text))
    lowest = {node.family: node for node in reversed(firsts)}.values()
    shown: dict[str, str] = {}
    opened = link
    for step in range(_MOST_STARTS):
        for first in lowest:
            index = tree.listing((tree.integer(int(first.slots[0].text) + step),))
            term = first.with_args(index if part.args else part for part in first.args)
            if _has_no_value(term, opened):
                stand_in = rf"\mathrm{{start{'x' * len(shown)}}}"
                shown[stand_in] = to_latex(term)
                opened = granting(opened, [f"{shown[stand_in]} = {stand_in}"])
    if not shown:
        return None
    outcome = decide(opened)
    failures = (
        replace(f, fault=replace(f.fault, point={shown.get(k, k): v for k, v in f.fault.point.items()}))
        for f in outcome.failures
    )
    excluded = tuple(place for place in outcome.excluded if "start" not in place)
    outcome = replace(outcome, failures=tuple(failures), excluded=excluded)
    return noting(outcome, f"No premise gives {listed(shown.values())}, so any value is allowed.")


def _firsts(link: Link) -> set[Node]:
    """The numbered terms of sequences that only a general clause defines."""
    return {
        node
        for node in link.statement.walk()
        if node.kind == "ref"
        and len(node.slots) == 1
        and node.slots[0].kind == "num"
        and node.slots[0].text.isdigit()
        and (definition := link.scope.families.get(node.family))
        and definition.recursive
        and all(clause.variables for clause in definition.clauses)
    }


def _has_no_value(term: Node, link: Link) -> bool:
    try:
        evaluator_for(link.scope).value(term, next(points(term, link.scope, 1), {}))
    except DeriveError as error:
        return isinstance(error, Undefined)
    return False
