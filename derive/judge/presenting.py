"""Terms in the form that a person would write, in the paper's own names."""

from __future__ import annotations

from collections.abc import Callable

import sympy

from derive.algebra.lifting import lift
from derive.algebra.terms import Cases, Packed, Term, entrywise, subterms
from derive.errors import LimitError, Undefined, Unsupported
from derive.judge.restatement import canonical
from derive.judge.sizes import at_fixed_sizes
from derive.latex.printer import to_latex
from derive.latex.tree import Node
from derive.paper.model import Scope
from derive.rules.engine import Context
from derive.rules.lowering import context_for, lower
from derive.rules.recurrences.grouping import grouped

_LARGEST_TIDIED = 3000  # nodes; past that a term is shown as it was derived
_LARGEST_EXPANDED = 30
_MOST_BRACKETS = 12  # multiplied out, a term with more distinct brackets may have 2^n terms


def _size(term: Term) -> int:
    return sum(1 for _ in sympy.preorder_traversal(term))


def simplest(term: Term, context: Context) -> Term:
    """The shortest of a few equal forms."""
    return entrywise(lambda entry: _simplest(entry, context), term)


def _simplest(term: Term, context: Context) -> Term:
    if not isinstance(term, sympy.Expr) or term.is_Atom or subterms(term, (Packed, Cases)):
        return term
    size = _size(term)
    try:
        person = grouped(term, context)
        if person != term or size > _LARGEST_TIDIED or len(subterms(term, sympy.Add)) > _MOST_BRACKETS:
            return person
        domain = context.domain
        return min((term, domain.factored(term), domain.expanded(term)), key=_size)
    except (Unsupported, Undefined, LimitError):
        return term


def derived_form(node: Node, scope: Scope, cell: int | None = None) -> Node | None:
    """What the premises give for the node, or for one of its entries."""
    try:
        node, scope = at_fixed_sizes(node, scope)
        context = context_for(scope)
        term = context.solve(lower(node, context))
        form = simplest(term if cell is None else sympy.flatten(term)[cell], context)
        # Saying that a formula equals itself tells nothing; multiplied out, it may.
        unchanged = canonical(lift(form)) == canonical(node) and _size(form) < _LARGEST_EXPANDED
        return lift(entrywise(context.domain.expanded, form) if unchanged else form)
    except (Unsupported, Undefined, LimitError):
        return None


def step_printer(scope: Scope) -> Callable[[Term], str]:
    """LaTeX for the terms in a derivation. Their shape is the step's own, so only long sums are regrouped."""
    context = context_for(scope)

    def regrouped(term: Term) -> Term:
        return grouped(term, context) if term.is_Add and len(term.args) > 3 else term

    def latex(term: Term) -> str:
        if isinstance(term, Node):
            return to_latex(term)
        try:
            return to_latex(lift(entrywise(regrouped, term)))
        except (Unsupported, Undefined, LimitError):
            return r"\cdots"

    return latex
