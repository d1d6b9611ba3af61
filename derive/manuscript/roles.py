"""What a step is when it is not decided: a premise of some kind, or a claim that lacks something."""

from __future__ import annotations

import re
from collections.abc import Sequence

from derive.errors import DeriveError, InputError
from derive.judge.points import points
from derive.judge.trials import trial
from derive.latex.printer import to_latex
from derive.latex.tree import Node, bound_names, free_names, listing, name
from derive.manuscript import contexts
from derive.manuscript.cues import defines_outright
from derive.manuscript.entries import Entry
from derive.manuscript.facts import ORDERS, coordinates, is_named, key, mentions
from derive.manuscript.questions import Question
from derive.manuscript.systems import state_of
from derive.manuscript.trials import Trial
from derive.paper.dependence import variables
from derive.results import Result

HOW_TO_GIVE = "a comment `derive: given ...` can supply the premise"
_TIME = name("t")


def _premise(question: Question, why: str) -> Result:
    return Result("", "premise", why, question.text.text)


def _undecided(question: Question, why: str) -> Result:
    return Result("", "undecided", why, question.text.text)


def unreadable(entry: Entry, step: int, error: InputError) -> Result:
    head = entry.members[0]
    if defines_outright(entry.statement, step) or (
        step == 1 and head and is_named(head) and entry.cues.mood == "defines"
    ):
        return Result("", "premise", "a definition, which could not be read")
    if step == 1 and head and head.kind == "name" and entry.relations[0] in ("in", "to"):
        return Result("", "premise", "a range")
    if (
        step == 1
        and head
        and head.kind in ("name", "const")
        and re.search(r"dots|\.\.\.", entry.statement.members[1].text)
        and "," in entry.statement.members[1].text
    ):
        return Result("", "premise", "a range")
    return Result("", "undecided", f"unreadable: {error.cause}")


def needs_no_trial(question: Question) -> Result | None:
    """The steps whose form alone says what they are."""
    left, right, relation = question.left, question.right, question.relation
    if defines_outright(question.entry.statement, question.second) and not coordinates(right):
        return _premise(question, "a definition")
    if relation == "in" or (relation == "to" and left.kind == "name" and not mentions(right)):
        return _premise(question, "a range")
    if relation == "sim" and left.kind == "name" and right.kind == "ref" and right.args[1].args:
        return _premise(question, "a distribution")
    if relation in (*ORDERS, "!=") and mentions(question.reading.node):
        if question.cues.mood in ("supposes", "defines") and not question.first or _is_a_range(question):
            return _premise(question, "a condition")
    if contexts.is_asymptotic(question.reading.node) or relation in ("sim", "to", "propto"):
        return _undecided(
            question, "a statement about a limit or an order of growth, with no regime to judge it in"
        )
    return None


def _is_a_range(question: Question) -> bool:
    sides = [
        item
        for side in (question.left, question.right)
        for item in (side.args if side.kind == "list" else (side,))
    ]
    bare = [side.args[0] if side.text == "abs" else side for side in sides]
    return any(
        side.kind in ("name", "const")
        and side.text in ("i", side.text * (side.kind == "name"))
        and not _is_defined(side, question)
        for side in bare
    )


def _is_defined(node: Node, question: Question) -> bool:
    ledger, entry = question.ledger, question.entry
    if node.kind == "const":
        return False
    proved_later = "theorem" in question.cues and ledger.in_proof_of(("left", node), entry)
    return bool(ledger.about(key(node), entry) or proved_later)


def defines(question: Question) -> bool:
    """Whether one side is a name that has no meaning yet."""
    if question.relation != "=":
        return False
    heads = coordinates(question.left) or (question.left,)
    if (
        all(is_named(head) and not _is_defined(head, question) for head in heads)
        and question.left not in question.right.walk()
    ):
        return (
            question.left.kind == "ref"
            or question.cues.mood != "follows"
            or not free_names(question.right)
            or not any(
                f.relation == "=" and not f.subject and question.left.text in free_names(f.statement)
                for f in question.ledger.recent(question.entry, 8)
            )
            and "*" not in question.left.text
            and "{" not in question.left.text
        )
    return False


def is_laid_down(question: Question) -> bool:
    return question.cues.mood == "defines" and is_named(question.left) and not question.first


def in_time(node: Node, question: Question) -> Node:
    """`d/dt` of states is a time derivative, not a partial one."""
    states = question.entry.vocabulary.states

    def converted(part: Node) -> Node:
        if part.kind == "diff" and part.args[1] == _TIME and free_names(part.args[0]) & states:
            return Node("prime", (part.args[0], part.args[2]), "", part.span, part.outer)
        return part

    changed = node.rebuilt(converted)
    return node if changed == node else changed


def obstacle(candidate: Trial) -> str:
    """Why the trial would take a name for a plain number that is not one, if it would."""
    question, scope = candidate.question, candidate.link.scope
    sides = listing((candidate.left, candidate.right, *(fact.statement for fact in candidate.facts)))
    states = question.entry.vocabulary.states.difference(scope.names)
    for part in sides.walk() if not candidate.about else ():
        if part.kind == "diff":
            body, variable = part.args[0], part.args[1].text
            behind = variables(body, scope) | free_names(body)
            if behind and variable not in behind or (variable == "t" and behind & states):
                return f"nothing says how ${to_latex(body)}$ depends on ${variable}$"
        elif bound_names(part) or part.kind == "int":
            varying = variables(part.args[0], scope) & states
            if varying and part.args[1].text not in states:
                return f"${min(varying)}$ is an unknown function of time"
    loose = _loose_arrays(sides, candidate)
    return f"${loose}$ is a matrix, vector or operator that is not written out" if loose else ""


def _loose_arrays(sides: Node, candidate: Trial) -> str:
    question, scope = candidate.question, candidate.link.scope
    names = sorted(free_names(sides).difference(scope.names))
    called = question.entry.arrays | question.entry.vocabulary.arrays
    for text in names:
        if text in called or re.match(r"\\(?:mathbf|boldsymbol|vec|mathbb\{I)", text):
            return text
    for part in sides.walk():
        if (
            part.kind == "call"
            and part.text in ("transpose", "det", "trace")
            and part.args[0].kind != "matrix"
        ):
            if not any(node.kind == "matrix" for fact in candidate.definitions for node in fact.right.walk()):
                return min(free_names(part), default="")
    capitals = [
        text
        for text in names
        if re.fullmatch(r"[A-Z]|\\hat\{.\}", text) and text not in question.entry.vocabulary.states
    ]
    written = any(part.kind == "matrix" for part in sides.walk())
    return (
        capitals[0]
        if "matrices" in question.cues and len(capitals) > 1 and not written and not candidate.definitions
        else ""
    )


def restatement(candidate: Trial) -> Result | None:
    """A step that only says again what was laid down is no more than a premise."""
    question = candidate.question
    odes = candidate.model.premises if candidate.model else ()
    for fact in filter(None, (candidate.origin, *candidate.definitions)):
        if not candidate.about and contexts.restates(question, fact):
            if fact.entry.number > question.entry.number:
                return _premise(
                    question, f"a theorem's statement, which its proof reaches at line {fact.entry.line}"
                )
            return _premise(question, f"it restates line {fact.entry.line}")
    if state_of(question.left) and any(ode.statement.members[1] == question.right for ode in odes):
        return _premise(question, "it restates an ODE")
    return None


def unsettled(question: Question, failed: Sequence[Trial], doubt: str) -> Result:
    left, right, cues = question.left, question.right, question.cues
    if question.relation == "=":
        for side in (left, right) if question.in_chain else (left,):
            heads = coordinates(side) or (side,)
            if all(is_named(head) and not _is_defined(head, question) for head in heads):
                return _premise(question, f"it defines ${to_latex(side)}$")
        if is_named(left) and not question.first and (cues.mood != "follows" or not mentions(right)):
            return _premise(question, f"it defines ${to_latex(left)}$ anew")
        if not doubt and _is_an_ode(question):
            return _premise(question, "a differential equation or its initial value")
        if (
            not doubt
            and cues.mood in ("supposes", "defines")
            and mentions(question.reading.node)
            and (not question.first or not mentions(right))
        ):
            return _premise(question, "a condition, or an equation to solve")
    return _undecided(question, doubt or _missing(question, failed))


def _is_an_ode(question: Question) -> bool:
    if (
        question.first
        and mentions(question.left)
        and mentions(question.right)
        and not is_named(question.left)
    ):
        return False
    bodies = [part.args[0] for part in question.reading.node.walk() if part.kind in ("prime", "diff")]
    if state_of(question.left):
        return True
    unknown = [body for body in bodies if is_named(body) and not _is_defined(body, question)]
    return bool(unknown) or (
        bool(bodies)
        and question.cues.mood != "follows"
        and not question.in_chain
        and question.left.kind not in ("prime", "diff")
    )


def _missing(question: Question, failed: Sequence[Trial]) -> str:
    if question.relation == "approx" and mentions(question.reading.node):
        return "an approximation, with no stated accuracy or values"
    full = contexts.with_definitions(Trial(question, "definitions", in_time(question.left, question)))
    try:
        if reason := obstacle(full):
            return reason
        if not failed:
            trial(full.link, next(points(full.link.statement, full.link.scope, 1), {}))
    except DeriveError as error:
        return error.cause if isinstance(error, InputError) else str(error)
    origin = next((candidate.origin for candidate in failed if candidate.origin), None)
    if origin and origin.left == question.left:
        return f"it differs from line {origin.entry.line}, and may be a new definition or a special case"
    left, right = full.unknowns
    names = ", ".join(f"${text}$" for text in sorted(left ^ right or left)[:5])
    unknown = sorted(
        {
            node.text
            for node in full.link.statement.walk()
            if node.kind == "ref" and node.family not in full.link.scope.families
        }
    )
    needed = names or ", ".join(f"${text}$" for text in unknown)
    if not needed:
        return "the numbers differ, which the words around it or another convention may explain"
    return f"it is no identity, and needs more about {needed}; {HOW_TO_GIVE}"
