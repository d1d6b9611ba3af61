"""The next-generation method of van den Driessche and Watmough (2002).

With new infections 𝓕 and other transfers 𝓥, and their Jacobians F and V at the disease-free state, R0 is the
spectral radius of F V^-1. It is defined where F has no negative entry and V is a nonsingular M-matrix: no
positive entry off the diagonal, and positive pivots.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from sympy import Expr, ImmutableMatrix, S, Symbol, Tuple

from derive.algebra import arrays
from derive.algebra.conditions import AtMost, Less
from derive.algebra.terms import Term, symbol
from derive.errors import Undefined, Unsupported
from derive.latex.tree import Node
from derive.paper.infections import model_in, partition
from derive.paper.model import Model
from derive.rules.engine import Change, Context, operator, proved
from derive.rules.lowering import Lowering
from derive.rules.models.disease_free import DiseaseFree, disease_free
from derive.rules.models.forms import gathered, neat, plainly, rely_on
from derive.rules.models.perron import perron_root
from derive.rules.models.sparse import Factorization, Rows, blocks
from derive.rules.models.spectra import hurwitz_conditions
from derive.rules.models.systems import gradient, in_states

T = TypeVar("T")

_MOST_SHOWN = 10  # infected states; the matrices of a larger model would not fit on a page
_MOST_COUPLED = 3  # uninfected states whose stability is looked into together
_VECTORS = {"infections": r"\mathcal{F}", "transfers": r"\mathcal{V}"}


@dataclass(frozen=True)
class _Method:
    """One model, with the values that enclosing binders give its parameters. Each stage is done once."""

    model: Model
    lowering: Lowering

    def once(self, stage: Callable[[_Method, Context], T], context: Context) -> T:
        return context.once(
            (stage, self.model.name, *self.lowering.bound.items(), context.domain), partial(stage, self)
        )

    def infected(self, context: Context) -> list[Symbol]:
        return list(map(symbol, partition(self.model, context.scope).infected))


def _method(lowering: Lowering, node: Node) -> _Method:
    return _Method(model_in(node, lowering.context.scope), lowering)


def _show(name: str, label: str, rows: Rows, context: Context, note: str = "", *shown: Term) -> None:
    if len(rows) <= _MOST_SHOWN:
        context.show(name, symbol(label), Change(ImmutableMatrix(rows), note=note, shown=shown))


def _vector(kind: str, method: _Method, lower: Lowering, context: Context) -> list[Expr]:
    model, infected = method.model, Tuple(*method.infected(context))
    terms = list(map(lower.scalar, getattr(partition(model, context.scope), kind)))
    note = "All other flows, as the net rate out of each of {}."
    if kind == "infections":
        note = "The new infections in the infected states {}" + (
            "." if model.infected else ", which are inferred."
        )
        note += (
            "" if model.new_infections else " They are inferred: the gains in which infected meet uninfected."
        )
    _show(
        "new infections" if kind == "infections" else kind,
        _VECTORS[kind],
        [[t] for t in terms],
        context,
        note,
        infected,
    )
    return terms


@operator("infections")
@operator("transfers")
def vector(lowering: Lowering, node: Node) -> Term:
    return ImmutableMatrix(_vector(node.text, _method(lowering, node), lowering, lowering.context))


def _linearise(method: _Method, context: Context) -> tuple[Rows, Rows, DiseaseFree]:
    lower, infected = in_states(method.lowering, method.model, context), method.infected(context)
    vectors = [_vector(kind, method, lower, context) for kind in _VECTORS]
    state = disease_free(method.model, method.lowering, context)
    if not all(context.domain.is_zero(state.at(term)) for term in vectors[0]):
        raise Unsupported(f"{method.model.name} has new infections when none are infected")
    matrices = []
    for label, name, terms in zip("FV", _VECTORS.values(), vectors, strict=True):
        rows = [
            [
                slope if slope is S.Zero else neat(state.at(slope), context.domain)
                for slope in gradient(term, infected)
            ]
            for term in terms
        ]
        state.require_settled(Tuple(*(entry for row in rows for entry in row if entry is not S.Zero)))
        _show(
            "linearisation",
            label,
            rows,
            context,
            "The Jacobian of {} at the disease-free state.",
            symbol(name),
        )
        matrices.append(rows)
    return matrices[0], matrices[1], state


@operator("Fmatrix")
@operator("Vmatrix")
def matrix(lowering: Lowering, node: Node) -> Term:
    method = _method(lowering, node)
    return ImmutableMatrix(method.once(_linearise, lowering.context)[node.text == "Vmatrix"])


def _factorize(method: _Method, context: Context) -> tuple[Rows, Factorization]:
    """F and the factors of V, once the method's conditions have been checked."""
    new, moves, state = method.once(_linearise, context)
    factors = Factorization(moves, context.domain)
    if factors.pivots[-1] == 0:
        last = len(factors.pivots) == len(moves)
        if last or arrays.determinant(ImmutableMatrix(moves), context.domain) == 0:
            raise Undefined("V is singular, so there is no next-generation matrix: some infected never leave")
    inflows = [
        -entry for i, row in enumerate(moves) for k, entry in enumerate(row) if i != k and entry is not S.Zero
    ]
    needs = {
        "F has a negative entry": [AtMost(0, entry) for row in new for entry in row if entry is not S.Zero],
        "a transfer between infected states is negative": [AtMost(0, entry) for entry in inflows],
        "the infected do not die out when there are no new infections": [Less(0, p) for p in factors.pivots],
    }
    known = len(context.record.poles)
    for fault, conditions in needs.items():
        if not all(rely_on(condition, context) for condition in conditions):
            raise Undefined(f"the next-generation method does not apply: {fault}")
    relied = tuple(context.record.poles[known:])
    note = "F has no negative entry, and V is an M-matrix, since its pivots are positive. "
    note += _stability(method, state, context)
    context.show("conditions of the method", AtMost(0, symbol("FV^{-1}")), proved(note, conditions=relied))
    return new, factors


def _stability(method: _Method, state: DiseaseFree, context: Context) -> str:
    """The last condition, which makes R0 a threshold and has no part in its value."""
    model, infected = method.model, method.infected(context)
    others = [name for name in model.states if symbol(name) not in infected]
    if not others:
        return ""
    lower = in_states(method.lowering, model, context)
    rows = [
        list(map(state.at, gradient(lower.scalar(model.rates[x]), list(map(symbol, others))))) for x in others
    ]
    if max(map(len, blocks(rows))) <= _MOST_COUPLED and all(
        plainly(condition, context.domain) for condition in hurwitz_conditions(rows, context.domain)
    ):
        return "Without infection, the disease-free state is stable."
    return "That the disease-free state is stable without infection has not been shown."


def _full_matrix(method: _Method, context: Context) -> Rows:
    new, factors = method.once(_factorize, context)
    columns = [factors.column(position) for position in range(len(new))]
    _show("inverse", "V^{-1}", list(zip(*columns, strict=True)), context)
    rows = [[gathered(_products(row, column)) for column in columns] for row in new]
    _show("next-generation matrix", "FV^{-1}", rows, context)
    return rows


def _products(row: Sequence[Expr], column: Sequence[Expr], scale: Expr = S.One) -> list[Expr]:
    return [scale * a * b for a, b in zip(row, column, strict=True) if a is not S.Zero]


@operator("ngm")
def next_generation(lowering: Lowering, node: Node) -> Term:
    return ImmutableMatrix(_method(lowering, node).once(_full_matrix, lowering.context))


def _kinds_of_infection(new: Rows, context: Context) -> list[dict[int, Expr]]:
    """The rows of F that are not zero, grouped with their multiples: each position with its multiplier."""
    kinds: list[dict[int, Expr]] = []
    for position, row in enumerate(new):
        pattern = [k for k, entry in enumerate(row) if entry is not S.Zero]
        for kind in kinds if pattern else ():
            first = new[next(iter(kind))]
            if pattern == [k for k, entry in enumerate(first) if entry is not S.Zero]:
                ratio = row[pattern[0]] / first[pattern[0]]
                if all(context.domain.vanishes(row[k] - ratio * first[k]) for k in pattern[1:]):
                    kind[position] = ratio
                    break
        else:
            kinds += [{position: S.One}] if pattern else []
    return kinds


def _reproduction_number(method: _Method, context: Context) -> Expr:
    """If F = CR, then F V^-1 and the smaller R V^-1 C have the same eigenvalues other than 0."""
    new, factors = method.once(_factorize, context)
    if len(new) <= _MOST_SHOWN:
        method.once(_full_matrix, context)
    kinds = _kinds_of_infection(new, context)
    columns = {position: factors.column(position) for kind in kinds for position in kind}
    small = [
        [
            gathered(
                [t for i, scale in kind.items() for t in _products(new[next(iter(own))], columns[i], scale)]
            )
            for kind in kinds
        ]
        for own in kinds
    ]
    if 1 < len(small) < len(new):
        states = Tuple(*(method.infected(context)[position] for position in columns))
        note = "Infection begins only in {}, so this smaller matrix has the same eigenvalues other than 0."
        _show("states at infection", "K", small, context, note, states)
    value, note = perron_root(small, context.domain)
    return context.show("spectral radius", symbol(r"\mathcal{R}_0"), Change(value, note=note))


@operator("R0")
def reproduction_number(lowering: Lowering, node: Node) -> Term:
    return _method(lowering, node).once(_reproduction_number, lowering.context)
