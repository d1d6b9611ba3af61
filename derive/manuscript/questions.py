"""One step of a chain, as something to be asked: do these two members stand in this relation?"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from derive.errors import InputError
from derive.judge.decimals import printed_number
from derive.latex.reader import Reading, readings
from derive.latex.tree import Node
from derive.manuscript.cues import Cues
from derive.manuscript.entries import Entry
from derive.manuscript.facts import Ledger
from derive.manuscript.sources import Text


@dataclass(frozen=True)
class Question:
    ledger: Ledger
    entry: Entry
    first: int  # the places of its two members in the chain
    second: int
    reading: Reading

    @cached_property
    def text(self) -> Text:
        return self.entry.statement.link(self.first, self.second)

    @property
    def left(self) -> Node:
        return self.reading.node.members[0]

    @property
    def right(self) -> Node:
        return self.reading.node.members[1]

    @property
    def relation(self) -> str:
        return self.reading.node.relations[0]

    @property
    def right_text(self) -> str:
        return self.entry.statement.members[self.second].text

    @property
    def cues(self) -> Cues:
        return self.entry.cues

    @property
    def in_chain(self) -> bool:
        return len(self.entry.members) > 2


def questions(ledger: Ledger, entry: Entry, first: int, second: int) -> list[Question]:
    """One for each reading of the step, the likeliest first. Raises InputError when there is none."""
    text = entry.statement.link(first, second).text
    found = [
        Question(ledger, entry, first, second, reading)
        for reading in readings(text, entry.vocabulary)
        if reading.node.kind == "chain" and len(reading.node.members) == 2
    ]
    if not found:
        raise InputError("it is not one relation between two expressions", source=text)
    return found


def partners(entry: Entry, second: int) -> Iterator[int]:
    """The earlier members that a member may be held against, the likeliest first.

    A printed number is a result, so what comes after it is held against the formula before it.
    """
    start = second - 1
    while start and entry.relations[start - 1] in ("=", "approx") and second - start < 4:
        start -= 1
    places = range(second - 1, start - 1, -1)
    yield from sorted(
        places, key=lambda place: bool((member := entry.members[place]) and printed_number(member))
    )
