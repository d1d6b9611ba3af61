"""The fix: the fewest and smallest edits that make a statement true, judged again before they are shown."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial, reduce
from itertools import chain, islice

from derive.errors import DeriveError
from derive.judge.allowance import Allowance
from derive.judge.decimals import entries, printed_number
from derive.judge.edits import DIGIT, SMALLEST, Change, changes, extent, splice
from derive.judge.guidance import Guide
from derive.judge.outcomes import Failure, evaluator_for
from derive.judge.points import points
from derive.judge.presenting import derived_form
from derive.judge.restatement import canonical
from derive.judge.trials import SOUND, Cell, trial
from derive.latex import tree
from derive.latex.printer import to_latex
from derive.latex.tree import Node
from derive.numeric.arrays import is_array
from derive.numeric.values import Point, Value, is_exact
from derive.paper.model import Scope
from derive.results import Edit
from derive.rules.lowering import rests_on_recurrence

Edits = tuple[Edit, ...]
Read = Callable[[str], Node]

_CHECKS = 8  # points at which an edit is tried before the statement is judged again
_MOST_BLIND = 1500  # edits tried on a whole member, where no value can guide the search
_MOST_STAGED = 400  # the same, where each trial writes out a size or takes a limit
_MOST_PAIRS = 200
_SMALLEST_FOR_PAIRS = 7  # nodes
_MOST_JUDGED = 3
_OPPOSITES = {
    "<": (">", r"\le", r"\ge"),
    ">": ("<", r"\ge", r"\le"),
    "<=": (r"\ge",),
    ">=": (r"\le",),
    "!=": ("=",),
}


def find_fix(
    text: str, read: Read, failures: Sequence[Failure], accepted: Callable[[str], bool]
) -> tuple[Edits, bool] | None:
    """The edits, and whether they are small ones rather than a derived form put in."""
    statement = read(text)
    allowance = Allowance()
    searches = [_Search(failure, text, statement, read, allowance) for failure in failures]
    own = [search for search in searches if not search.failure.carried]
    needed = [s for s in searches if s in own or s.failure.link.relation in ("=", "approx")]

    def plans() -> Iterator[tuple[Edits | None, bool]]:
        if len(needed) > 1:  # one slip on the sound side may explain every failure
            yield from (
                (edits, True) for edits in islice(needed[0].on_the_left(), 1) if len(own) < len(needed)
            )
        if len(needed) == 1:
            yield from ((edits, True) for edits in islice(needed[0].small(), _MOST_JUDGED))
        else:
            yield _together([next(search.small(), None) for search in needed]), True
            yield from ((edits, True) for edits in islice(needed[0].on_the_left(), 1))
        yield _together([search.best() for search in needed]), False

    for edits, small in plans():
        if edits and (fixed := splice(text, edits)) is not None and accepted(fixed):
            return edits, small
    return None


def _together(parts: list[Edits | None]) -> Edits | None:
    return (
        None if None in parts else tuple(sorted(set(chain(*filter(None, parts))), key=lambda edit: edit.span))
    )


@dataclass(eq=False)
class _Search:
    failure: Failure
    text: str
    statement: Node
    read: Read
    allowance: Allowance

    def small(self) -> Iterator[Edits]:
        link = self.failure.link
        if number := self.failure.suggestion:
            yield from self._for_number(*number)
        elif self.failure.fault.verdict == "rounding":
            return
        elif link.relation in _OPPOSITES:
            yield from self._for_inequality()
        else:
            sides = [self._guided(side) for side in ("right", "left")]
            yield from chain.from_iterable(single for single, _ in sides)
            yield from chain.from_iterable(double for _, double in sides)

    def on_the_left(self) -> Iterator[Edits]:
        return self._guided("left")[0] if self.failure.link.relation == "=" else iter(())

    def best(self) -> Edits | None:
        return next(self.small(), None) or self._derived()

    def _for_number(self, digits: Node, corrected: str) -> Iterator[Edits]:
        """A slip in the number itself is likeliest; failing that, a long number may vouch for its formula."""
        start = digits.span[0]
        signed = self.text[:start].rstrip()
        edit = Edit(digits.span, corrected)
        if corrected.startswith("-") and signed.endswith("-"):
            edit = Edit((len(signed) - 1, digits.span[1]), corrected[1:])
        slips = changes(digits, self.text, self.failure.link.scope)
        one_slip = corrected.lstrip("-") == digits.text or any(
            c.cost == DIGIT and c.new.text == corrected for c in slips
        )
        number = printed_number(digits)
        plain = all(node.kind not in ("int", "op", "limit") for node in self.failure.link.left.walk())
        if (
            not one_slip
            and plain
            and number
            and number.significant >= 3
            and self.failure.fault.verdict == "wrong"
        ):
            yield from self._blind("left")
        yield (edit,)

    def _for_inequality(self) -> Iterator[Edits]:
        """Nearly any edit can make an inequality true, so only its direction is tried."""
        link = self.failure.link
        for node in self.statement.walk():
            for sign, member in zip(node.args[1::2], node.args[2::2], strict=False):
                if sign.kind == "rel" and member.span == link.right.span:
                    yield from (
                        (Edit(sign.span, new + " " * self.text[sign.span[1] : sign.span[1] + 1].isalpha()),)
                        for new in _OPPOSITES[link.relation]
                    )

    def _target(self, side: str) -> tuple[Node, bool] | None:
        """The printed part to edit, and whether its value is just the failing entry's."""
        member: Node = getattr(self.failure.link, side)
        if member.span == tree.NOWHERE:
            return None
        if self.failure.cell is None or not self.failure.direct:
            return member, self.failure.direct
        parts = entries(member)
        return (
            (parts[self.failure.cell], True)
            if len(parts) == len(self._as_printed[0][1] or ())
            else (member, False)
        )

    def _changes(self, node: Node, side: str) -> list[Change]:
        link = self.failure.link
        found = changes(node, self.text, link.scope, link.left if side == "right" else link.right)
        # A new index means working a recurrence out afresh, so those edits must not use up the allowance first.
        return sorted(found, key=lambda change: _moves_recurrence(change, node, link.scope))

    def _guided(self, side: str) -> tuple[Iterator[Edits], Iterator[Edits]]:
        """The single edits of one side that work, and then the pairs. Nothing is done until they are drawn."""
        guides: list[Guide] = []

        def single() -> Iterator[Edits]:
            target = self._target(side)
            if target is None:
                return
            guide = self._guide(target[0], side) if target[1] and self.failure.link.relation == "=" else None
            if guide is None:
                yield from self._blind(side)
                return
            guides.append(guide)
            for change in guide.single(self._changes(target[0], side)):
                if self._fits(side, target[0], change.applied(target[0])) and self._reads(change.edits):
                    yield change.edits

        def double() -> Iterator[Edits]:
            # Two edits can turn a short formula into almost anything.
            for guide in (
                guide for guide in guides if len(list(guide.root.node.walk())) >= _SMALLEST_FOR_PAIRS
            ):
                for first, second in guide.double()[:_MOST_PAIRS]:
                    inner = reduce(lambda node, place: node.args[place], second.path, guide.root.node)
                    edited = first.applied(guide.root.node).swapping(inner, second.new)
                    if self._fits(side, guide.root.node, edited) and self._reads(first.edits + second.edits):
                        yield tuple(sorted(first.edits + second.edits, key=lambda edit: edit.span))

        return single(), double()

    def _guide(self, node: Node, side: str) -> Guide | None:
        scope, place = self.failure.link.scope, self.failure.cell or 0
        failing = [
            (point, found[place].derived if side == "right" else found[place].printed)
            for point, found in self._as_printed
            if found and found[place].standing == "wrong" and not found[place].number
        ]
        # The less simple the value, the fewer edits reach it by chance.
        point, value = max(failing, key=lambda found: len(str(found[1])), default=({}, None))
        if value is None or (needed := _to_complex(value)) is None:
            return None

        def evaluate(part: Node) -> Value | None:
            return self.allowance.trial(scope, lambda: evaluator_for(scope).value(part, point))

        if any(is_array(evaluate(part)) for part in node.args or (node,)):
            return None
        return Guide(node, needed, lambda part: _to_complex(evaluate(part)))

    def _blind(self, side: str) -> Iterator[Edits]:
        if (target := self._target(side)) is None:
            return
        limit = _MOST_BLIND if self.failure.direct else _MOST_STAGED
        for change in self._changes(target[0], side)[:limit]:
            if self.allowance.spent or (self.failure.suggestion and change.cost > SMALLEST):
                return
            if self._fits(side, target[0], change.applied(target[0])) and self._reads(change.edits):
                yield change.edits

    @cached_property
    def _as_printed(self) -> list[tuple[Point, list[Cell] | None]]:
        """The points at which edits are tried, the failing one first, and how the printed link fares there."""
        failure = self.failure
        staged = failure.stage(failure.link)
        others = failure.others or points(staged.statement, staged.scope, _CHECKS)
        tried = (
            (p, self.allowance.usual(staged.scope, partial(trial, staged, p), p is failure.point))
            for p in (failure.point, *others)
        )
        return list(tried)

    @property
    def _is_long_number(self) -> bool:
        number = self.failure.suggestion and printed_number(self.failure.suggestion[0])
        return bool(number and number.significant >= 6)

    def _fits(self, side: str, old: Node, new: Node) -> bool:
        member = getattr(self.failure.link, side)
        link = replace(self.failure.link, **{side: member.swapping(old, new)})
        if not link.left.args and link.left == link.right:
            return False  # x = x is not what the author meant
        own = (
            slice(None)
            if old is member or self.failure.cell is None
            else slice(self.failure.cell, self.failure.cell + 1)
        )
        try:
            staged = self.failure.stage(link)
        except DeriveError:
            return False
        # One unit in the last of many places does not speak against an edit of the formula.
        allowed = (*SOUND, "rounding") if self._is_long_number else SOUND
        for point, before in self._as_printed:
            if not before:
                continue
            found = self.allowance.trial(staged.scope, partial(trial, staged, point))
            # An edit that loses the value at the counterexample has only hidden it.
            if point is self.failure.point and found is None:
                return False
            if any(cell.standing not in allowed for cell in (found or [])[own]):
                return False
        return not self.allowance.spent

    def _reads(self, edits: Edits) -> bool:
        try:
            return (text := splice(self.text, edits)) is not None and bool(self.read(text))
        except DeriveError:
            return False

    def _derived(self) -> Edits | None:
        link, target = self.failure.link, self._target("right")
        if target is None or link.relation in (*_OPPOSITES, "in"):
            return None
        form = derived_form(link.left, link.scope, self.failure.cell if target[0] is not link.right else None)
        if form is None or canonical(form) == canonical(link.left):
            return None
        return (Edit(extent(target[0], self.text), to_latex(form)),)


def _moves_recurrence(change: Change, node: Node, scope: Scope) -> bool:
    for place in change.path:
        definition = scope.families.get(node.family) if node.kind == "ref" else None
        if definition and rests_on_recurrence(definition, scope):
            return True
        node = node.args[place]
    return False


def _to_complex(value: Value | None) -> complex | None:
    try:
        return complex(float(value) if is_exact(value) else value)  # type: ignore[arg-type]
    except (TypeError, OverflowError):
        return None
