"""A premise such as `x_i > 0`, which read alone is about one letter, beside a sum over all the x_i."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace

from derive.judge.meanings.decision import granting, unmentioned
from derive.judge.outcomes import Link
from derive.latex import tree
from derive.latex.printer import to_latex
from derive.latex.tree import Node, free_names

_GENERAL = re.compile(r"(.+)_([ijkn])")
_PARTICULAR = re.compile(r"(.+)_([0-9ijkn])")
_EACH = r"\iota"


def with_premises_on_each(link: Link) -> Link:
    """The link under those premises for every index, if it has other terms of the same sequence."""
    scope = link.scope
    general = _terms(scope.vocabulary.variables, _GENERAL)
    if not general:
        return link
    heads = {head for head, _ in general.values() if (head, 1) not in scope.families}
    others = {name: term for name, term in _terms(unmentioned(link), _PARTICULAR).items() if term[0] in heads}
    used = {node.text for node in link.statement.walk() if node.kind == "ref" and node.family[1] == 1}
    used |= {head for head, _ in others.values()}
    letters = {index for head, index in general.values() if head in heads & used}
    premises = []
    for letter in sorted(letters):
        each = {name: _term(head, _EACH) for name, (head, index) in general.items() if index == letter}
        about = (p.statement for p in scope.premises if not free_names(p.statement).isdisjoint(each))
        premises += [to_latex(tree.substitute(statement, each)) for statement in about]
    if not premises:
        return link
    link = granting(link, [rf"{_EACH} \in \mathbb{{Z}}", *premises])
    terms = {
        name: _term(*term)
        for name, term in (general | others).items()
        if term[1] in letters or name in others
    }
    return replace(link, left=tree.substitute(link.left, terms), right=tree.substitute(link.right, terms))


def _terms(names: Iterable[str], pattern: re.Pattern[str]) -> dict[str, tuple[str, str]]:
    return {name: (found[1], found[2]) for name in sorted(names) if (found := pattern.fullmatch(name))}


def _term(head: str, index: str) -> Node:
    return tree.ref(head, (tree.integer(int(index)) if index.isdigit() else tree.name(index),))
