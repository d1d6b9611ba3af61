"""An ellipsis in a sum, a product or a list."""

from __future__ import annotations

from collections.abc import Iterable

from derive.latex.cursor import Cursor
from derive.latex.tree import Node, name


def fresh_index(nodes: Iterable[Node]) -> Node:
    return name(r"\iota")


def with_sums(cursor: Cursor, terms: list[Node]) -> list[Node]:
    for term in terms:
        if term.kind == "dots":
            raise cursor.fail("cannot see the pattern that the dots stand for", term.span[0])
    return terms


with_products = with_spreads = with_sums
