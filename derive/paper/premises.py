"""Adding premises to a scope."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

from derive.latex.sizes import size_variables, write_out
from derive.latex.survey import declare, survey
from derive.latex.tree import Node, free_names, listing
from derive.latex.vocabulary import Vocabulary
from derive.paper.draft import assemble
from derive.paper.formulas import placed, read_formula, refusal
from derive.paper.links import links, unguarded
from derive.paper.model import Formula, Model, Premise, Scope
from derive.paper.models import declare_model, find_states, state_of, with_model
from derive.paper.operators import operators

LOOSE_MODEL = "ode"  # gathers the ODEs that are given as plain premises

_SIZED: WeakKeyDictionary[Scope, dict[frozenset[tuple[str, int]], Scope]] = WeakKeyDictionary()


def extend(
    scope: Scope,
    given: Sequence[Formula] = (),
    assumes: Sequence[Formula] = (),
    functions: Sequence[Formula] = (),
    notation: Mapping[str, str] | None = None,
) -> Scope:
    """The scope with more premises. What it already holds is neither read again nor replaced."""
    if not (given or assumes or functions or notation):
        return scope
    vocabulary = replace(
        scope.vocabulary,
        operators=scope.vocabulary.operators | frozenset(operators()),
        notation={**scope.vocabulary.notation, **(notation or {})},
    )
    for declaration in functions:
        vocabulary = _declare(declaration, vocabulary)
    formulas = (*given, *assumes)
    odes = [formula for formula in formulas if find_states([formula], vocabulary).difference(scope.names)]
    if odes:
        vocabulary = declare_model(vocabulary, LOOSE_MODEL, odes)
    vocabulary = survey([formula.text for formula in formulas], vocabulary)
    premises = [
        Premise(formula, read_formula(formula, vocabulary), assumed=place >= len(given))
        for place, formula in enumerate(formulas)
    ]
    models, others = _gather_odes(
        scope, vocabulary, [link for premise in premises for link in links(premise)]
    )
    return assemble(scope, vocabulary, premises, others, models)


def blank_scope() -> Scope:
    """No premises yet, but the query operators can be read."""
    return Scope(Vocabulary(operators=frozenset(operators())))


def _declare(declaration: Formula, vocabulary: Vocabulary) -> Vocabulary:
    """Learn a family from a pattern such as `f(y)` or `x_i`."""
    with placed(declaration):
        learnt = declare([declaration.text], vocabulary)
    if read_formula(declaration, learnt).kind != "ref":
        raise refusal(declaration, "declare a function by its name and letters, such as f(y) or x_i")
    return learnt


def _gather_odes(
    scope: Scope, vocabulary: Vocabulary, parts: Sequence[Premise]
) -> tuple[dict[str, Model] | None, list[Premise]]:
    """The models with the loose ODEs added, if there are any, and the other links."""
    start = model = scope.models.get(LOOSE_MODEL, Model(LOOSE_MODEL, (), {}, ()))
    others = []
    for link in parts:
        state = state_of(link.statement)
        if state in vocabulary.states and not any(
            state in known.rates for known in (model, *scope.models.values())
        ):
            rates = {**model.rates, state: unguarded(link.statement)[0].members[1]}
            model = replace(model, states=tuple(rates), rates=rates, premises=(*model.premises, link))
        else:
            others.append(link)
    return (None if model is start else with_model(scope.models, model)), others


def at_sizes(scope: Scope, values: Mapping[str, int]) -> Scope:
    """The premises with these whole numbers put in, and their spreads and dotted matrices written out."""
    if not values:
        return scope
    known = _SIZED.setdefault(scope, {})
    key = frozenset(values.items())
    if key not in known:
        models = {name: _sized_model(model, values) for name, model in scope.models.items()}
        odes = {(ode.source, ode.statement) for model in scope.models.values() for ode in model.premises}
        parts = (link for premise in scope.premises for link in links(premise))
        sized = [_sized_link(link, values) for link in parts if (link.source, link.statement) not in odes]
        known[key] = assemble(Scope(), scope.vocabulary, scope.premises, sized, models)
    return known[key]


def _sized_link(link: Premise, values: Mapping[str, int]) -> Premise:
    statement = unguarded(link.statement)[0]
    left = statement.members[0]
    if left.kind == "ref" and statement.relations == ("=",):
        # A recurrence holds for every index, whatever the claim calls its size.
        general = free_names(listing(left.slots)) - size_variables(link.statement)
        values = {name: value for name, value in values.items() if name not in general}
    return replace(link, statement=write_out(link.statement, values))


def _sized_model(model: Model, values: Mapping[str, int]) -> Model:
    def sized(table: Mapping[str, Node]) -> dict[str, Node]:
        return {state: write_out(node, values) for state, node in table.items()}

    return replace(
        model,
        rates=sized(model.rates),
        flows=tuple((source, target, write_out(rate, values)) for source, target, rate in model.flows),
        new_infections=sized(model.new_infections),
        dfe=sized(model.dfe),
    )
