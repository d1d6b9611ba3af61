"""Notation whose meaning only the manuscript's context settles."""

from __future__ import annotations

import re

from derive.latex.tree import Node, free_names, integer, listing, name
from derive.manuscript.questions import Question

_TIME = name("t")
_IDENTITY = re.compile(r"(?:I|\\math\w+\{(?:I|Id|1)\})(?:_[\dn])?")


def interpreted(node: Node, question: Question) -> Node:
    r"""`d/dt` of states is a time derivative. With a matrix, `I` is the identity and `\rho` the radius."""

    def meaning(part: Node) -> Node:
        if (
            part.kind == "diff"
            and part.args[1] == _TIME
            and free_names(part.args[0]) & question.entry.vocabulary.states
        ):
            return Node("prime", (part.args[0], part.args[2]))
        if part.kind == "add" and (size := _size(part, question)):
            return part.with_args(_with_identity(term, size) for term in part.args)
        if (
            part.kind == "ref"
            and part.text == r"\rho"
            and len(part.slots) == 1
            and _size(part.slots[0], question)
        ):
            return Node("op", part.slots, "radius")
        if (
            part.kind == "mul"
            and part.args[:-1] == (name(r"\rho"),)
            and _size(operand := part.args[1], question)
        ):
            return Node("op", (operand,), "radius") if operand.outer != operand.span else part
        return part

    return node.rebuilt(meaning)


def _size(node: Node, question: Question) -> int:
    """The number of rows of a matrix that the node is made of, or 0."""
    if node.kind == "matrix":
        return len(node.args)
    if node.kind in ("name", "ref"):
        facts = question.definitions_of(node.text if node.kind == "name" else node.family)[:1]
        bodies = (part for fact in facts for part in (fact.right, *fact.right.args))
        return next((len(body.args) for body in bodies if body.kind == "matrix"), 0)
    parts = node.args if node.kind in ("add", "neg", "mul", "pow") else ()
    return max((_size(part, question) for part in parts), default=0)


def _with_identity(term: Node, size: int) -> Node:
    if term.kind in ("neg", "mul"):
        return term.with_args((*term.args[:-1], _with_identity(term.args[-1], size)))
    if term.kind != "name" or not _IDENTITY.fullmatch(term.text):
        return term
    rows = (listing(integer(int(row == column)) for column in range(size)) for row in range(size))
    return Node("matrix", tuple(rows))
