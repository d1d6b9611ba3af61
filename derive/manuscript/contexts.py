"""The trials for a step that draw on the manuscript's definitions and earlier equations."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from itertools import islice

from derive.judge.restatement import canonical
from derive.latex.tree import Node, bound_names, free_names, listing, name
from derive.manuscript.facts import ORDERS, Fact, is_named, key, mentions
from derive.manuscript.questions import Question
from derive.manuscript.trials import Trial

_MOST_DEFINITIONS = 30
_MOST_VARIANTS = 14
_RIVALS = 3  # earlier definitions of one name that are tried
_RECENT = 8  # statements back in which an equation may be the one that a step follows from
_MOST_RELATIONS = 5
_IMAGINARY = Node("const", (), "i")

Choice = Mapping[
    Hashable, int | None
]  # which definition of a subject to take, counted from the likeliest; None for none


def with_definitions(
    base: Trial, choice: Choice | None = None, values: frozenset[str] = frozenset()
) -> Trial:
    """The trial with the definitions that its sides reach. A name given as a number counts only if in `values`."""
    question, choice = base.question, choice or {}
    chosen: dict[Hashable, list[Fact]] = {fact.subject: [fact] for fact in base.definitions}
    sides = listing((base.left, base.right, *(fact.statement for fact in base.facts)))
    reached = listing(
        (sides, *(base.model.rates.values() if base.model else ()), *filter(None, [base.residue]))
    )
    fixed = _varying(sides) - values | set(base.model.states if base.model else ())
    pending = _latest_first(question, mentions(reached))
    for subject in pending:
        if subject in chosen or subject in fixed or len(chosen) >= _MOST_DEFINITIONS:
            continue
        rivals = [
            fact
            for fact in question.ledger.about(subject, question.entry)
            if _is_usable(fact) and (isinstance(subject, tuple) or not _leads_to(fact, subject, chosen))
        ]
        if taken := _taken(rivals, choice.get(subject, 0), subject in values):
            chosen[subject] = taken
            pending += _latest_first(question, frozenset().union(*map(_needs, taken)).difference(pending))
    facts = [fact for group in chosen.values() for fact in group]
    if _IMAGINARY in question.reading.node.walk():
        facts = [
            replace(fact, right=fact.right.rebuilt(lambda n: _IMAGINARY if n == name("i") else n))
            for fact in facts
        ]
    return replace(base, definitions=tuple(facts))


def _latest_first(question: Question, subjects: frozenset[Hashable]) -> list[Hashable]:
    def age(subject: Hashable) -> tuple[int, str]:
        facts = question.ledger.about(subject, question.entry)
        return -facts[0].entry.number if facts else 0, str(subject)

    return sorted(subjects, key=age)


def _varying(node: Node) -> set[str]:
    """The names that a formula differentiates by, which no earlier definition can have fixed."""
    return {
        part.args[1].text
        for part in node.walk()
        if part.kind == "diff" or (part.kind == "int" and not bound_names(part))
    }


def _is_usable(fact: Fact) -> bool:
    return not is_asymptotic(fact.right) and not any(part.kind == "dots" for part in fact.right.walk())


def is_asymptotic(node: Node) -> bool:
    orders = ("O", "o", r"\Theta", r"\Omega", r"\mathcal{O}", r"\mathrm{O}")
    applied = (part for part in node.walk() if part.kind == "ref" and part.args[1].args)
    scaled = (
        a
        for part in node.walk()
        if part.kind == "mul"
        for a, b in zip(part.args, part.args[1:], strict=False)
        if b.outer != b.span
    )
    return any(part.text in orders for part in (*applied, *scaled))


def _needs(fact: Fact) -> frozenset[Hashable]:
    return mentions(fact.right) - free_names(listing(fact.left.slots))


def _leads_to(fact: Fact, subject: Hashable, chosen: Mapping[Hashable, list[Fact]]) -> bool:
    reached = list(_needs(fact))
    for other in reached:
        reached += {need for used in chosen.get(other, ()) for need in _needs(used)}.difference(reached)
    return subject in reached


def _taken(rivals: list[Fact], rank: int | None, as_number: bool) -> list[Fact]:
    """A name's one definition, or a family's general equation with the special cases given beside it."""
    if rank is None or not rivals:
        return []
    if rivals[0].left.kind == "name":
        return [
            fact for fact in rivals[rank : rank + 1] if as_number or fact.supplied or not fact.is_constant
        ]
    general = [fact for fact in rivals if fact.is_general][rank : rank + 1]
    if general and general[0].subject not in _needs(general[0]):
        return general
    section = (general or rivals)[0].entry.setting.section
    cases: dict[Node, Fact] = {}
    for fact in rivals:
        if not fact.is_general and fact.entry.setting.section == section:
            cases.setdefault(fact.left, fact)
    return [*cases.values(), *general] if general or not rank else []


def variants(base: Trial, full: Trial, values: frozenset[str] = frozenset()) -> Iterator[Trial]:
    """`full` with one definition swapped for an earlier one, or left out."""
    subjects = list(dict.fromkeys(fact.subject for fact in full.definitions if fact not in base.definitions))
    choices = [{subject: rank} for rank in (1, None, *range(2, _RIVALS + 1)) for subject in subjects]
    seen = {full.definitions}
    for choice in choices:
        other = with_definitions(base, choice, values)
        if other.definitions not in seen and len(seen) <= _MOST_VARIANTS:
            seen.add(other.definitions)
            yield other


def plugged_in(full: Trial) -> frozenset[str]:
    """The names whose given values a step may have used: those gone from one side, and those given with it."""
    question, (left, right) = full.question, full.unknowns
    given = ((text, question.ledger.about(text, question.entry)[:1]) for text in left | right)
    return frozenset(
        text
        for text, facts in given
        for fact in facts
        if fact.is_constant
        and (text not in left & right or fact.entry.setting.sentence == question.entry.setting.sentence)
    )


def on_this_row(base: Trial) -> Trial:
    """The values that stand beside the step: `= 49.74 \\text{ for } i = 168`."""
    entry, row = base.question.entry, base.question.entry.statement.rows[base.question.second]
    beside = [
        fact
        for fact in base.question.ledger.recent(entry, 0)
        if fact.is_constant
        and fact.subject
        and fact.entry.passage is entry.passage
        and fact.entry.statement.rows[0] == row
    ]
    return replace(base, definitions=tuple(beside))


def earlier_forms(base: Trial) -> Iterator[Trial]:
    """The step held against what the manuscript has said of the same left side, or proves after a theorem."""
    question = base.question
    ledger, subject = question.ledger, ("left", question.left)
    proof = ledger.in_proof_of(subject, question.entry) if "theorem" in question.cues else []
    proof.sort(key=lambda fact: (-fact.entry.number, restates(question, fact)))
    facts = (fact for fact in (*proof, *ledger.about(subject, question.entry)) if fact.relation == "=")
    for fact in islice(filter(_is_usable, facts), _RIVALS + 1):
        if question.left.kind != "num":
            yield replace(base, kind="earlier", left=fact.right, origin=fact)


def with_known_parts(base: Trial) -> Trial | None:
    """The step with each derivative, inverse or determinant that was worked out earlier put in."""
    question, used = base.question, []

    def known(part: Node) -> Node:
        if part.kind in ("prime", "diff", "sum", "int") or part.text in ("abs", "det", "trace"):
            for fact in question.ledger.about(("left", part), question.entry)[:1]:
                if fact.relation == "=" and part is not question.left:
                    used.append(fact)
                    return fact.right
        return part.with_args(map(known, part.args))

    left = known(base.left)
    return replace(base, kind="earlier", left=left, origin=used[0]) if used else None


def consequences(base: Trial) -> Iterator[Trial]:
    """The step as a consequence of one recent equation or inequality that shares its names."""
    question = base.question
    wanted = ("=", *ORDERS) if question.relation in ORDERS else ("=",)
    own = mentions(question.reading.node)
    recent = (*question.ledger.supplied_for(question.entry), *question.ledger.recent(question.entry, _RECENT))
    facts = (
        fact
        for fact in recent
        if fact.relation in wanted
        and not (fact.subject and (fact.is_constant or fact.left.kind == "ref"))
        and mentions(fact.statement) & own
        and not restates(question, fact)
        and _is_usable(fact)
    )
    for fact in islice(facts, _MOST_RELATIONS):
        related = replace(base, kind="relation", relations=(fact,))
        yield related
        defined = with_definitions(related, {key(fact.left): None} if is_named(fact.left) else None)
        if defined.definitions:
            yield defined


def restates(question: Question, fact: Fact) -> bool:
    sides = [canonical(side) for side in (question.left, question.right)]
    stated = [canonical(side) for side in (fact.left, fact.right)]
    return fact.relation == question.relation and (
        sides == stated or (fact.relation == "=" and sides == stated[::-1])
    )


def leaves_out_a_dependence(candidate: Trial) -> bool:
    """Whether it treats as a constant, under a derivative or a sum, a name that the section makes vary."""
    question = candidate.question
    sides = listing((candidate.left, candidate.right))
    for part in sides.walk():
        varying = (
            _varying(part) if part.kind in ("diff", "int") and not bound_names(part) else bound_names(part)
        )
        for text in free_names(part.args[0]) - varying if varying else ():
            facts = question.ledger.about(text, question.entry)[:1]
            if (
                facts
                and text not in candidate.link.scope.names
                and facts[0].entry.setting.section == question.entry.setting.section
                and not free_names(facts[0].right).isdisjoint(varying)
            ):
                return True
    return False
