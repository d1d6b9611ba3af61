"""What a manuscript has said so far, and how much of it is still in force at a given statement."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from derive.latex.printer import to_latex
from derive.latex.tree import Node, chain, free_names, integer, listing
from derive.manuscript.entries import Entry
from derive.manuscript.passages import Setting
from derive.paper.model import Formula

ORDERS = ("<", "<=", ">", ">=")
_RIDER = re.compile(r"[ ,{]*(?:(?P<reason>since|because|as |using)|where|with|for|when|if |at |provided|\()")
_ORDERS_OF_GROWTH = ("O", "o", r"\Theta", r"\Omega", r"\mathcal{O}", r"\mathrm{O}")
_PRIVATE = ("example", "exercise", "problem", "proof", "solution")
_LOOK_BACK = 60  # earlier statements about one name that are looked through
_LOOK_AHEAD = 12  # statements later in a sentence that may be its "where ..."


@dataclass(frozen=True, eq=False)
class Fact:
    """One link that the manuscript states, or that a comment in it supplies."""

    left: Node
    relation: str
    right: Node
    entry: Entry
    guards: tuple[Node, ...] = ()
    supplied: bool = False

    @property
    def statement(self) -> Node:
        link = chain(self.left, self.relation, self.right)
        return Node("when", (link, *self.guards)) if self.guards else link

    @cached_property
    def source(self) -> Formula:
        return Formula(to_latex(self.statement), self.entry.file, self.entry.line)

    @cached_property
    def subject(self) -> Hashable | None:
        """The name or family that it can define."""
        if self.relation != "=" or not is_named(self.left) or self.left in self.right.walk():
            return None
        if any(part.kind == "pm" for part in self.right.walk()):
            return None
        return key(self.left)

    @cached_property
    def is_constant(self) -> bool:
        return self.left.kind == "name" and self.right.kind != "matrix" and not mentions(self.right)

    @cached_property
    def needs(self) -> frozenset[Hashable]:
        """The names and families that it is defined by."""
        return mentions(self.right) - free_names(listing(slots(self.left)))

    @cached_property
    def is_usable(self) -> bool:
        return not is_asymptotic(self.right) and not any(part.kind == "dots" for part in self.right.walk())

    @property
    def is_general(self) -> bool:
        """Whether it defines a name, or a family at every value of each of its slots."""
        return all(free_names(slot) for slot in slots(self.left))


def is_named(node: Node) -> bool:
    return node.kind in ("name", "ref")


def slots(node: Node) -> tuple[Node, ...]:
    return node.slots if node.kind == "ref" else ()


def key(node: Node) -> Hashable:
    return node.family if node.kind == "ref" else node.text


def mentions(node: Node) -> frozenset[Hashable]:
    """The free names and the families in a node."""
    return free_names(node).union(part.family for part in node.walk() if part.kind == "ref")  # type: ignore[misc]


def is_asymptotic(node: Node) -> bool:
    """Whether it holds an order of growth, which the reader may have taken for a function or a product."""
    applied = [part for part in node.walk() if part.kind == "ref" and part.args[1].args]
    for part in (part for part in node.walk() if part.kind == "mul"):
        applied += [letter for letter, after in pairwise(part.args) if after.outer != after.span]
    return any(part.text in _ORDERS_OF_GROWTH for part in applied)


def bounded(fact: Fact) -> str:
    """The name to which an inequality or a membership gives a range, if it does."""
    if fact.relation not in (*ORDERS, "in"):
        return ""
    sides = [side.args[0] if side.text == "abs" else side for side in (fact.left, fact.right)]
    return next((side.text for side in sides if side.kind == "name"), "")


@dataclass(eq=False)
class Ledger:
    entries: Sequence[Entry]
    supplied: list[Fact] = field(default_factory=list)
    _by_entry: list[list[Fact]] = field(default_factory=list)
    _by_subject: dict[Hashable, list[Fact]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for entry in self.entries:
            self._by_entry.append(list(self._stated(entry)))
            for fact in self._by_entry[-1]:
                for subject in {fact.subject, ("range", bounded(fact)), ("left", fact.left)}:
                    self._by_subject.setdefault(subject, []).append(fact)

    def of(self, entry: Entry) -> list[Fact]:
        return self._by_entry[entry.number]

    def _stated(self, entry: Entry) -> Iterator[Fact]:
        members, relations = entry.members, entry.relations
        if (
            "doubted" in entry.cues
            and entry.cues.mood != "defines"
            and not is_named(members[0] or integer(0))
        ):
            return
        equal = next((place for place, relation in enumerate(relations) if relation != "="), len(relations))
        run = [member for member in members[: equal + 1] if member]
        for place, left in enumerate(run):
            others = run[place + 1 :]
            if not place or _is_head(left):
                for right in dict.fromkeys(others[:1] + others[-1:]):
                    yield from self._equations(left, right, entry)
            if place and not others and _is_head(left) and not is_named(run[0]):
                yield from self._equations(left, run[0], entry)
        for place in range(equal, len(relations)):
            left, right = members[place], members[place + 1]
            if left and right and relations[place] in (*ORDERS, "in", "="):
                for item in left.args if left.kind == "list" else (left,):
                    yield Fact(item, relations[place], right, entry)

    def _equations(self, left: Node, right: Node, entry: Entry) -> Iterator[Fact]:
        lefts, rights = coordinates(left), coordinates(right)
        if len(lefts) == len(rights) > 1 and all(map(is_named, lefts)):
            yield from (Fact(a, "=", b, entry) for a, b in zip(lefts, rights, strict=True))
        elif left.kind != "ref":
            yield Fact(left, "=", right, entry)
        elif not self._is_a_value(left):
            yield Fact(left, "=", right, entry, self._guards(left, entry))

    def _is_a_value(self, left: Node) -> bool:
        """`F(P) = ...` defines nothing when P is a parameter in the definition of F."""
        earlier = self._by_subject.get(left.family, [])[-1:]
        parameters = (free_names(fact.right) - free_names(fact.left) for fact in earlier)
        return any(not free_names(left).isdisjoint(names) for names in parameters)

    def _guards(self, left: Node, entry: Entry) -> tuple[Node, ...]:
        found = []
        for other in self.entries[entry.number + 1 : entry.number + 3]:
            if other.passage is entry.passage and other.statement.rows[0] == entry.statement.rows[-1]:
                links = zip(other.members, other.relations, other.members[1:], strict=False)
                found += [chain(a, sign, b) for a, sign, b in links if a and b and sign in ORDERS]
        return tuple(guard for guard in found if free_names(guard) & free_names(left))

    def about(self, subject: Hashable, here: Entry) -> list[Fact]:
        """The facts on a subject that are in force, the likeliest first: those in the same breath, then the latest."""
        facts = self._by_subject.get(subject, [])
        end = bisect_left(facts, here.number, key=lambda fact: fact.entry.number)
        later = [fact for fact in facts[end : end + _LOOK_AHEAD] if _qualifies(fact.entry, here)]
        earlier = [fact for fact in reversed(facts[max(0, end - _LOOK_BACK) : end]) if _reaches(fact, here)]
        given = [
            fact for fact in self.supplied_for(here) if subject in (fact.subject, ("range", bounded(fact)))
        ]
        if (
            earlier
            and later
            and here.shares_sentence(earlier[0].entry)
            and later[0].entry.passage is not here.passage
        ):
            return [*given, *earlier, *later]
        return [*given, *later, *earlier]

    def ahead(self, subject: Hashable, here: Entry) -> list[Fact]:
        """A name's definition a little further on, too far to have been derived from this statement."""
        return [
            fact
            for fact in self.anywhere(subject)
            if _LOOK_AHEAD < fact.entry.number - here.number <= _LOOK_BACK
            and fact.entry.cues.mood
            in (("defines", "states", "follows") if fact.entry.passage.displayed else ("defines",))
            and fact.right.kind != "name"
            and fact.left.kind == "name"
            and not fact.is_constant
        ][:1]

    def anywhere(self, subject: Hashable) -> list[Fact]:
        return self._by_subject.get(subject, [])

    def supplied_for(self, here: Entry) -> list[Fact]:
        """A comment counts from where it stands to the end of the section."""
        return [
            fact
            for fact in reversed(self.supplied)
            if fact.entry.number <= here.number and fact.entry.setting.section == here.setting.section
        ]

    def recent(self, here: Entry, count: int) -> Iterator[Fact]:
        """The facts in force from the last few statements and from the rest of the sentence, the nearest first."""
        for entry in self.entries[here.number + 1 : here.number + _LOOK_AHEAD]:
            if _qualifies(entry, here):
                yield from self.of(entry)
        for entry in reversed(self.entries[max(0, here.number - count) : here.number]):
            if not _qualifies(here, entry):  # or it has leant on this statement already
                yield from (fact for fact in reversed(self.of(entry)) if _reaches(fact, here))

    def in_proof_of(self, subject: Hashable, theorem: Entry) -> list[Fact]:
        """What the proof after a theorem says of a subject, its conclusion first."""
        facts = self._by_subject.get(subject, [])
        start = bisect_left(facts, theorem.number, key=lambda fact: fact.entry.number)
        blocks = (
            entry.setting.blocks[-1:] for entry in self.entries[theorem.number : theorem.number + _LOOK_BACK]
        )
        following = next((block for block in blocks if block != theorem.setting.blocks[-1:]), ())
        if not following or "proof" not in following[0][0]:
            return []
        return [
            fact for fact in facts[start : start + _LOOK_BACK] if following[0] in fact.entry.setting.blocks
        ][::-1]


def coordinates(node: Node) -> tuple[Node, ...]:
    """The entries of a tuple, a row or a column."""
    if node.kind == "call" and node.text == "transpose":
        return coordinates(node.args[0])
    if node.kind == "matrix" and (len(node.args) == 1 or all(len(row.args) == 1 for row in node.args)):
        return tuple(cell for row in node.args for cell in row.args)
    return node.args if node.kind == "list" else ()


def _is_head(node: Node) -> bool:
    return is_named(node) or bool(coordinates(node)) and all(map(is_named, coordinates(node)))


def _qualifies(later: Entry, here: Entry) -> bool:
    """Whether a later statement is a rider to this one: "where q = 1 - p", "for k > 0"."""
    if later.number <= here.number or not here.shares_sentence(later) or later.members[0] == here.members[0]:
        return False
    if later.passage is not here.passage:
        opening = _RIDER.match(here.passage.after)
        return bool(opening and (later.cues.mood != "follows" or opening["reason"]))
    lead = later.statement.lead
    return bool(_RIDER.match(lead.removeprefix(r"\text"))) or (not lead and later.relations[0] != "=")


def _reaches(fact: Fact, here: Entry) -> bool:
    """Whether a fact is still in force. What is said in passing lasts less long than what is laid down."""
    there, mood = fact.entry, fact.entry.cues.mood
    same_section = there.setting.section == here.setting.section
    if (
        (fact.is_constant or bounded(fact))
        and not same_section
        and not (mood != "supposes" and _is_a_setting(fact))
    ):
        return False
    if fact.subject and (mood == "supposes" or fact.right.kind == "name") and not there.passage.displayed:
        is_laid_down = (
            mood == "defines"
            and same_section
            or ("assum" in there.passage.before and fact.right.kind == "name")
        )
        if not (
            is_near(there.setting, here.setting)
            or (is_laid_down and here.number - there.number <= _LOOK_BACK)
        ):
            return False
    if "theorem" in there.cues and mood in ("follows", "states"):
        return not any("proof" in block for block, _ in here.setting.blocks)
    private = (block for block in there.setting.blocks if any(word in block[0] for word in _PRIVATE))
    return all(block in here.setting.blocks for block in private)


def _is_a_setting(fact: Fact) -> bool:
    """A parameter's value, as opposed to a threshold, a first index or a zero."""
    return (
        fact.is_constant
        and fact.relation == "="
        and fact.right.text not in ("0", "1")
        and fact.entry.cues.mood != "follows"
    )


def is_near(one: Setting, other: Setting) -> bool:
    return one.sentence == other.sentence or one.paragraph == other.paragraph
