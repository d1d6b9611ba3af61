"""The states of a model, which depend on time and on where they started."""

from __future__ import annotations

from dataclasses import replace

from derive.judge.meanings.decision import Decision, decide_staged, noting, unmentioned
from derive.judge.outcomes import Link, Outcome
from derive.latex import tree
from derive.latex.tree import Node, free_names
from derive.paper.dependence import time_derivative, variables
from derive.paper.model import Scope

_TIME = tree.name("t")


def reconsidered(link: Link, decide: Decision) -> Outcome | None:
    """For a link that fails at a point where t and each state were given values of their own."""
    scope = link.scope
    states = {state for model in scope.models.values() for state in model.states}
    if not states or any(node.kind in ("prime", "op") for node in link.statement.walk()):
        return None
    names = variables(link.statement, scope)
    starts = any(node.kind == "ref" and node.text in states for node in link.statement.walk()) or any(
        name.removesuffix("_0") in states for name in unmentioned(link)
    )
    if states.isdisjoint(names) or not starts and "t" not in names:
        return None
    if _is_solution(link, states):
        outcome = decide_staged(link, _in_its_equation, decide)
        if outcome.verdict == "wrong":
            return noting(outcome, "Both sides were put into the ODE.")
        if outcome.holds:
            return _with_its_start(link, outcome, decide)
    return Outcome("undecided", "it is about the course of an ODE's solution, which derive does not follow")


def _with_its_start(link: Link, solves: Outcome, decide: Decision) -> Outcome:
    start = _at_the_start(link).left
    given = (premise.statement for premise in link.scope.premises)
    if not any(start in node.walk() for node in (link.right, *given)):
        return replace(solves, verdict="tested", method="it solves the ODE; no starting value is given")
    outcome = decide_staged(link, _at_the_start, decide)
    if not outcome.holds:
        return noting(outcome, "It solves the ODE, and was held against the value at $t = 0$.")
    return replace(solves, verdict="tested", method="it solves the ODE, and has the right value at $t = 0$")


def _at_the_start(link: Link) -> Link:
    zero = tree.integer(0)
    right = Node("at", (link.right, _TIME, zero), "", link.right.span, link.right.outer)
    return replace(link, left=tree.ref(link.left.text, (), (zero,)), right=right)


def _is_solution(link: Link, states: set[str]) -> bool:
    """Whether it gives a state as a formula in t, and the state's rate depends on no other."""
    state, scope = link.left, link.scope
    if link.relation != "=" or state.kind != "name" or state.text not in states:
        return False
    given = variables(link.right, scope)
    rate = _rate(state, scope)
    others = variables(rate, scope) & states - {state.text}
    return "t" in given and states.isdisjoint(given) and not others and state.text not in _hidden(rate, scope)


def _hidden(rate: Node, scope: Scope) -> frozenset[str]:
    """What the rate reaches only through definitions."""
    return variables(tree.listing(tree.name(name) for name in free_names(rate) if name in scope.names), scope)


def _rate(state: Node, scope: Scope) -> Node:
    return time_derivative(Node("prime", (state, tree.integer(1))), scope)


def _in_its_equation(link: Link) -> Link:
    rate = tree.substitute(_rate(link.left, link.scope), {link.left.text: link.right})
    slope = Node("diff", (link.right, _TIME, tree.integer(1)), "", link.right.span, link.right.outer)
    return replace(link, left=rate, right=slope)
