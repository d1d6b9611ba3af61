"""A trial is one way to take a step: what it is held against, and with which of the manuscript's facts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from derive.errors import InputError
from derive.judge.claims import judge
from derive.judge.outcomes import Link
from derive.latex.printer import to_latex
from derive.latex.tree import Node, chain, free_names, integer, listing
from derive.latex.vocabulary import Vocabulary
from derive.manuscript.facts import Fact
from derive.manuscript.questions import Question
from derive.paper.dependence import variables
from derive.paper.draft import assemble
from derive.paper.links import links
from derive.paper.model import Claim, Formula, Model, Premise, Scope
from derive.paper.operators import operators
from derive.results import Edit, Result

Kind = Literal[
    "identity", "definitions", "values", "earlier", "relation", "equilibrium", "jacobian", "R0", "split"
]


@dataclass(frozen=True)
class Trial:
    question: Question
    kind: Kind
    left: Node  # the printed left side, or what the manuscript says it is
    definitions: tuple[Fact, ...] = ()
    relations: tuple[Fact, ...] = ()
    model: Model | None = None
    origin: Fact | None = None  # the earlier equation that gives `left`
    about: str = ""  # what `left` is, when a system of ODEs gives it
    parameters: frozenset[str] = frozenset()  # the names in that system
    residue: Node | None = None  # what must vanish for `left` to be right
    primary: bool = False  # it takes the latest definitions
    rival: bool = False  # it takes an earlier definition, or leaves one out

    @property
    def right(self) -> Node:
        return self.question.right

    @cached_property
    def link(self) -> Link:
        return Link(self.left, self.question.relation, self.right, self.scope())

    @cached_property
    def unknowns(self) -> tuple[frozenset[str], frozenset[str]]:
        """The undefined names behind each side."""
        return variables(self.left, self.link.scope), variables(self.right, self.link.scope)

    @property
    def facts(self) -> tuple[Fact, ...]:
        return self.definitions + self.relations

    def scope(self, domain: Sequence[Node] = ()) -> Scope:
        """`domain` holds the conditions that are guessed, or taken from the words near by."""
        premises = [
            *(Premise(fact.source, fact.statement) for fact in self.definitions),
            *(Premise(fact.source, _constraint(fact), assumed=not fact.supplied) for fact in self.relations),
            *(Premise(Formula(to_latex(condition)), condition, assumed=True) for condition in domain),
        ]
        parts = [link for premise in premises for link in links(premise)]
        models = {self.model.name: self.model} if self.model else None
        premises += self.model.premises if self.model else ()
        return assemble(Scope(), self._vocabulary(premises), premises, parts, models)

    def _vocabulary(self, premises: Sequence[Premise]) -> Vocabulary:
        """One under which the judge reads both sides as they were read here, and takes neither for a label."""
        known = self.question.entry.vocabulary
        everything = listing((self.left, self.right, *(premise.statement for premise in premises)))
        refs = (node for node in everything.walk() if node.kind == "ref")
        families = {ref.family: ("",) * len(ref.args[1].args) for ref in refs}
        families |= {family: known.families[family] for family in families if family in known.families}
        known = replace(known, families=families, variables=free_names(everything), states=frozenset())
        if self.model is None:
            return replace(known, states=self.question.entry.vocabulary.states - self._defined)
        states = self.question.entry.vocabulary.states.union(self.model.states) - self._defined
        return replace(
            known, states=states, operators=frozenset(operators()), words=frozenset({self.model.name})
        )

    @property
    def _defined(self) -> frozenset[str]:
        return frozenset(fact.left.text for fact in self.definitions if fact.left.kind == "name")

    def judged(self, domain: Sequence[Node] = (), repair: bool = False) -> Result:
        """The judge's result, with its spans and its fix in terms of the whole step."""
        question, text = self.question, self.question.text.text
        try:
            scope = self.scope(domain)
        except InputError as error:
            return Result("", "undecided", error.cause, text)
        # A state that a definition gives outright must still be read as the manuscript writes it.
        scope = replace(
            scope,
            vocabulary=replace(
                scope.vocabulary, states=scope.vocabulary.states | question.entry.vocabulary.states
            ),
        )
        if self.left is question.left:
            return judge(Claim("", scope, Formula(text)), repair=repair)
        sign = (
            question.entry.statement.relations[question.second - 1].text if question.relation != "=" else ""
        )
        shift = len(text) - len(question.right_text) - len(sign) - 1
        printed = f"{sign} {question.right_text}"
        result = judge(Claim("", scope, Formula(printed), equals=Formula(to_latex(self.left))), repair=repair)
        return replace(
            result,
            printed=text,
            equals=None,
            fix=result.fix and text[:shift] + result.fix,
            edits=tuple(
                Edit((edit.span[0] + shift, edit.span[1] + shift), edit.new) for edit in result.edits
            ),
            faults=tuple(replace(f, span=(f.span[0] + shift, f.span[1] + shift)) for f in result.faults),
        )


def _constraint(fact: Fact) -> Node:
    """A relation that constrains its names and defines none of them."""
    if fact.relation != "=" or fact.left.kind not in ("name", "ref") or fact.right.kind == "matrix":
        return chain(fact.left, fact.relation, fact.right)
    return chain(minus(fact.left, fact.right), "=", integer(0))


def minus(left: Node, right: Node) -> Node:
    return Node("add", (left, Node("neg", (right,))))
