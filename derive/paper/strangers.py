"""Warnings for symbols that a claim uses and no premise mentions: often a slip in copying."""

from __future__ import annotations

from collections.abc import Iterable

from derive.errors import DeriveError
from derive.latex.reader import read
from derive.latex.tree import Node
from derive.paper.graph import graph_of
from derive.paper.model import Claim


def stranger_warnings(claims: Iterable[Claim]) -> tuple[str, ...]:
    """One warning for each such symbol, at its first use."""
    warnings: dict[str, str] = {}
    for claim in claims:
        for symbol in sorted(_strangers(claim)):
            where = f"{claim.file}:{claim.line}"
            warnings.setdefault(
                symbol, f"{where}: no premise mentions {symbol}; it is taken as any real number"
            )
    return tuple(warnings.values())


def _strangers(claim: Claim) -> set[str]:
    formula, vocabulary = claim.reading or claim.printed, claim.scope.vocabulary
    if formula is None or claim.illegible:
        return set()
    try:
        node = read(formula.text, vocabulary)
    except DeriveError:
        return set()  # the judge says why it cannot be read
    if claim.equals:
        node = _without_labels(node)
    mentions = graph_of(claim.scope).mentions_in(node)
    return {str(text) for (kind, text), _ in mentions if kind == "name"} - vocabulary.variables


def _without_labels(node: Node) -> Node:
    """With `equals`, the left side of a printed equation may be only a label."""
    if node.kind == "chain":
        return Node("list", node.members[1:])
    return node.with_args(map(_without_labels, node.args)) if node.kind in ("all", "when") else node
