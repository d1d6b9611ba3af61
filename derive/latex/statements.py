"""Statements: chains, the conditions that trail them, and the `at` and `for` of a query."""

from __future__ import annotations

from dataclasses import dataclass, field

from derive.latex.calculus import read_variable
from derive.latex.cursor import joined, spanning
from derive.latex.ellipses import with_spreads
from derive.latex.expressions import Expressions
from derive.latex.layout import BREAK, is_bracketed_condition
from derive.latex.ranges import as_conditions, counted, read_set
from derive.latex.symbols import DOTS, SIGNS
from derive.latex.tokens import QUAD, ROW, WIDE, level
from derive.latex.tree import Node, free_names, subscripted

_COMMAS = (",", ";")
_JOINERS = frozenset({",", ";", BREAK, r"\land", r"\where"})
_INTRODUCERS = frozenset({r"\for", r"\forall"})
_ARROWS = (r"\implies", r"\iff")
_EQUATIONS = frozenset({"=", "approx", "sim", "propto"})


@dataclass
class _Group:
    """Statements, and the conditions that they share."""

    statements: list[Node] = field(default_factory=list)
    conditions: list[Node] = field(default_factory=list)
    closed: bool = False  # a condition has been read, even if only `\forall x`

    def nodes(self) -> list[Node]:
        if not self.conditions:
            return self.statements
        body = joined("all", self.statements)
        span = (body.outer[0], max(node.outer[1] for node in (body, *self.conditions)))
        return [Node("when", (body, *self.conditions), "", span, span)]


class Statements(Expressions):
    def formula(self) -> Node:
        if self.token.text in _ARROWS:
            self.advance()
        parts = [self.clause()]
        arrows = set()
        while self.token.text in _ARROWS:
            arrows.add(self.advance().text)
            parts.append(self.clause())
        if self.token.kind != "end":
            raise self.unexpected("the end of the formula")
        if not arrows:
            return parts[0]
        for part in parts:
            if part.kind not in ("chain", "all", "when"):
                raise self.fail("expected a statement beside the arrow", part.outer[0])
        return spanning("implies", parts, "iff" if arrows == {r"\iff"} else "")

    def clause(self) -> Node:
        if is_bracketed_condition(self.tokens, self.position):
            return joined("all", self.condition())
        leading = self.leading_conditions()
        if not self.relation_ahead():
            items = with_spreads(self, self.items())
            if self.token.kind != "rel":
                return items[0] if len(items) == 1 and items[0].kind != "spread" else spanning("list", items)
            groups = [_Group([self.chain(joined("list", items))])]
        else:
            groups = [_Group(self.related(False))]
        while self.extend(groups):
            pass
        statement = joined("all", [node for group in groups for node in group.nodes()])
        if leading:
            span = (leading[0].outer[0], statement.outer[1])
            return Node("when", (statement, *leading), "", span, span)
        return statement

    def leading_conditions(self) -> list[Node]:
        r"""`\forall x > 0: ...`."""
        if self.token.text not in _INTRODUCERS:
            return []
        self.advance()
        found = self.condition()
        if self.token.text not in (",", ":", BREAK):
            raise self.unexpected("a comma before the statement")
        self.advance()
        return found

    def relation_ahead(self) -> bool:
        """Whether a relation comes before anything but commas."""
        for position in level(self.tokens, self.position):
            token = self.tokens[position]
            if token.kind == "rel":
                return True
            if token.text in _INTRODUCERS or token.text in (r"\at", BREAK, "&", "\\\\", *_ARROWS):
                break
        return False

    def extend(self, groups: list[_Group]) -> bool:
        """Read what follows a statement: another, a condition, or more of its chain."""
        group = groups[-1]
        if self.token.kind == "rel" and group.closed:
            self.resume(groups)
            return True
        if self.token.text == r"\at":
            self.advance()
            pairs = self.assignments()
            group.statements = [_evaluated_at(statement, pairs) for statement in group.statements]
            return True
        joiners, gap = self.joiners()
        if not joiners or self.token.text in _ARROWS or self.token.kind == "end":
            return False
        if joiners & _INTRODUCERS or is_bracketed_condition(self.tokens, self.position):
            group.conditions += self.condition()
            group.closed = True
            return True
        start = self.position
        found = self.related(group.closed and not gap & ROW)
        if self.is_condition(found, group, gap, joiners, start):
            group.conditions += found
            group.closed = True
            self.note_integers(found)
        elif group.closed or gap & ROW:
            groups.append(_Group(found))
        elif (shared := self.shared_bounds(group.statements[-1], found[0], gap, joiners)) and len(found) == 1:
            group.statements[-1:] = shared
        else:
            group.statements += found
        return True

    def joiners(self) -> tuple[set[str], int]:
        found, gap = set(), 0
        while (
            self.token.text in _JOINERS or self.token.text in _INTRODUCERS or found and self.at_dotted_row()
        ):
            gap |= self.token.gap
            found.add(self.advance().text)
        return found, gap | self.token.gap

    def at_dotted_row(self) -> bool:
        return (
            self.token.text == r"\vdots"
            and self.peek().text in (BREAK, "")
            or (self.token.text == r"\vdots" and bool(self.peek().gap & ROW))
        )

    def resume(self, groups: list[_Group]) -> None:
        """A row that starts with a relation after a condition: the chain goes on, or starts again."""
        group = groups[-1]
        earlier = group.statements[-1]
        more = self.chain(earlier.args[0])
        if self.token.text in _INTRODUCERS or self.peek().text in _INTRODUCERS:
            groups.append(_Group([more]))
        else:
            group.statements[-1] = spanning("chain", earlier.args + more.args[1:])

    def is_condition(self, found: list[Node], group: _Group, gap: int, joiners: set[str], start: int) -> bool:
        if any(_EQUATIONS.intersection(chain.relations) for chain in found):
            is_value = all(len(chain.args) == 3 and chain.args[0].kind == "name" for chain in found)
            return group.closed and is_value and not gap & WIDE
        if group.closed and not gap & ROW:
            return True
        if not all(_is_bound(chain) for chain in found) and gap & ROW:
            return False
        last = group.statements[-1]
        names = frozenset().union(*map(free_names, found))
        shares = any(names & free_names(statement) for statement in group.statements)
        is_range = any(token.text in (r"\dots", "..") for token in self.tokens[start : self.position])
        if _is_bound(last) and not _EQUATIONS.intersection(last.relations):
            return False
        if gap & ROW:
            return shares and (is_range or "," in joiners) and bool(_EQUATIONS.intersection(last.relations))
        if r"\land" in joiners or not all(_is_bound(chain) for chain in found) and not shares:
            return False
        return shares or is_range or bool(gap & WIDE) or r"\where" in joiners

    def shared_bounds(self, first: Node, second: Node, gap: int, joiners: set[str]) -> list[Node]:
        """`0 < a, b < 1` bounds both names on both sides."""
        if joiners != {","} or gap & QUAD or len(first.args) != 3 or len(second.args) != 3:
            return []
        low, left, right, high = first.args[0], first.args[2], second.args[0], second.args[2]
        if not {*first.relations, *second.relations} <= {"<", "<="} or free_names(low):
            return []
        if left.kind != "name" or right.kind != "name" or left == right:
            return []
        if not self.doubts.choose(("bounds", left.span), True, "both bounds on both names", "one bound each"):
            return []
        return [spanning("chain", (low, first.args[1], name, second.args[1], high)) for name in (left, right)]

    def condition(self) -> list[Node]:
        """What follows `for`, or stands in a bracket. A bare `\\forall x` restricts nothing."""
        opening = self.token
        if is_bracketed_condition(self.tokens, self.position):
            self.advance()
            if self.token.text in _INTRODUCERS:
                self.advance()
            found = self.conditions()
            self.close(opening)
        elif self.relation_ahead():
            found = self.related(True)
        else:
            read_variable(self)
            while self.token.text == "," and self.peek().kind == "sym" and not self.peek().gap & WIDE:
                self.advance()
                read_variable(self)
            found = []
        self.note_integers(found)
        return found

    def note_integers(self, conditions: list[Node]) -> None:
        for chain in conditions:
            if chain.args[0].kind == "name" and chain.args[2].kind == "set" and chain.args[2].text in "ZN":
                self.doubts.learn("integer", chain.args[0].text)

    def conditions(self) -> list[Node]:
        found = self.related(True)
        while self.token.text in (",", r"\land") and self.peek().text not in ("\\\\", r"\end"):
            self.advance()
            found += self.related(True)
        return found

    def related(self, is_condition: bool) -> list[Node]:
        """One chain; or several, for `a, b > 0` and for `r = 1, \\dots, n`."""
        subjects = [self.expression()]
        while self.token.text == "," and self.relation_ahead():
            self.advance()
            subjects.append(self.item(False, False))
        subjects = with_spreads(self, subjects)
        if self.token.kind != "rel":
            raise self.unexpected("a relation such as =")
        first = self.chain(subjects[-1], is_condition)
        if first.relations[-1] in ("=", "approx") and self.at_more_values():
            values = self.values(first.args[-1], False)
            is_range = any(value.kind in ("dots", "spread") for value in values)
            if len(first.args) == 3 and subjects[0].kind == "name" and (is_condition or is_range):
                return [chain for subject in subjects for chain in as_conditions(self, subject, values)]
            row = spanning("list", with_spreads(self, values))
            if len(subjects) > 1:
                if len(subjects) != len(row.args):
                    raise self.fail("the two sides list different numbers of items", subjects[0].outer[0])
                return [spanning("chain", (spanning("list", subjects), *first.args[1:-1], row))]
            return [spanning("chain", (*first.args[:-1], row))]
        chains = [spanning("chain", (subject, *first.args[1:])) for subject in subjects]
        return [self.for_each_item(chain) for chain in chains]

    def for_each_item(self, chain: Node) -> Node:
        if chain.args[0].kind == "spread":
            return chain.with_args((spanning("list", chain.args[:1]), *chain.args[1:]))
        return chain

    def chain(self, first: Node, is_condition: bool = False) -> Node:
        parts = [first]
        while self.token.kind == "rel" and not (is_condition and len(parts) > 1 and self.token.gap & ROW):
            if len(parts) > 1 and self.token.gap & ROW and self.follows_bound(parts):
                break
            token = self.advance()
            parts.append(self.node("rel", (), token.start, token.text))
            parts.append(read_set(self) if token.text == "in" else self.expression())
        return spanning("chain", parts)

    def follows_bound(self, parts: list[Node]) -> bool:
        """Whether `parts` is a condition set off by `\\quad`, so that the next row belongs to the main chain."""
        first = next(token for token in self.tokens if token.start >= parts[0].outer[0])
        is_aside = first.gap & QUAD and not first.gap & ROW and first is not self.tokens[0]
        return bool(is_aside) and all(rel.text not in _EQUATIONS for rel in parts[1::2])

    def at_more_values(self, in_arguments: bool = False) -> bool:
        """Whether a comma goes on with a list of values, and does not start something new."""
        if self.token.text == "..":
            return True
        if self.token.text != ",":
            return False
        first = self.peek()
        stop = None
        for position in level(self.tokens, self.position + 1):
            token = self.tokens[position]
            if token.kind == "rel" or token.text in _JOINERS | _INTRODUCERS | {r"\at", "\\\\", "&", *_ARROWS}:
                stop = token
                break
        if stop is first or stop and stop.kind == "rel" and not stop.gap & ROW or first.text == r"\end":
            return False
        if first.kind == "num" or first.text in DOTS or first.text in SIGNS:
            return True
        if self.tokens[self.position - 1].text == r"\dots":
            return True
        if in_arguments or first.gap & WIDE:
            return False
        resume = self.position
        self.advance()
        is_subject = first.kind == "sym" and self.relation_ahead() and self.peek().text != r"\dots"
        self.move_to(resume)
        return not is_subject or self.peek(3).text == r"\dots"

    def values(self, first: Node, in_arguments: bool) -> list[Node]:
        if self.accept(".."):
            return [counted(self, first, self.expression())]
        values = [first]
        while self.at_more_values(in_arguments) and self.accept(","):
            values.append(self.dots() or self.expression())
        return values

    def dots(self) -> Node | None:
        if self.token.text != r"\dots" or self.peek().text in SIGNS:
            return None
        return self.node("dots", (), self.advance().start, "c")

    def items(self, statements: bool = False) -> list[Node]:
        bars, self.bars = self.bars, 0
        items = [self.item(statements, statements)]
        while self.token.text in (",", ";", "|", r"\mid") or items[-1].kind == "dots" and self.at_factor():
            if self.token.text in (",", ";", "|", r"\mid"):
                self.advance()
            items.append(self.item(statements, statements))
        self.bars = bars
        return items

    def item(self, may_state: bool, in_arguments: bool) -> Node:
        node = self.dots() or self.expression()
        if self.accept(".."):
            return counted(self, node, self.expression())
        if may_state and self.token.kind == "rel":
            return self.chain(node)
        depth = self.depth
        while self.token.text in (r"\at", r"\for"):
            self.deepen()
            if self.advance().text == r"\at":
                node = spanning("at", (node, *self.assignments()))
            else:
                node = self.each(node, in_arguments)
        self.depth = depth
        return node

    def at_assignment(self) -> bool:
        """Whether a comma or `and` leads to one more `name = value`."""
        if self.token.text not in (",", r"\land") or self.peek().kind != "sym":
            return False
        for position in level(self.tokens, self.position + 2):
            if self.tokens[position].text not in ("_", "^") and self.tokens[position - 1].text not in (
                "_",
                "^",
            ):
                if self.tokens[position].kind not in ("sym", "num") or self.tokens[position].gap:
                    return self.tokens[position].text == "="
        return False

    def assignments(self) -> list[Node]:
        pairs: list[Node] = []
        while True:
            variable = self.plain_variable()
            self.expect("=")
            pairs += [variable, self.expression()]
            if not self.at_assignment():
                return pairs
            self.advance()

    def plain_variable(self) -> Node:
        variable = read_variable(self)
        if variable.kind == "ref":
            variable = Node("name", (), written_name(self, variable), variable.span, variable.outer)
        self.doubts.learn("variable", variable.text)
        return variable

    def each(self, body: Node, in_arguments: bool) -> Node:
        variable = self.plain_variable()
        if self.token.text not in ("=", "in"):
            raise self.unexpected("= and the values to take")
        self.advance()
        values = with_spreads(self, self.values(self.expression(), in_arguments))
        self.doubts.learn("integer" if _may_count(values) else "variable", variable.text)
        is_whole = len(values) == 1 and values[0].kind not in ("num", "neg", "spread")
        node = spanning("each", (body, variable, values[0] if is_whole else spanning("list", values)))
        if self.at_assignment():
            self.advance()
            self.deepen()
            return self.each(node, in_arguments)
        return node


def written_name(parser: Statements, variable: Node) -> str:
    """`u_0` as a variable, where u is a family."""
    if not all(slot.kind == "num" for slot in variable.slots):
        raise parser.fail("expected a variable", variable.span[0])
    return subscripted(variable.text, (slot.text for slot in variable.args[0].args))


def _may_count(values: list[Node]) -> bool:
    return not any("." in node.text or node.kind == "div" for value in values for node in value.walk())


def _is_bound(chain: Node) -> bool:
    """A chain such as `k \\ge 0` or `0 < |x| < 1`, in which a name stands alone."""
    members = [member.args[0] if member.text == "abs" else member for member in chain.members]
    return any(member.kind == "name" for member in members) and not any(
        node.kind in ("ref", "sum", "int", "prime", "diff") for node in chain.walk()
    )


def _evaluated_at(chain: Node, pairs: list[Node]) -> Node:
    return chain.with_args(
        part
        if part.kind in ("rel", "num", "set", "interval")
        else Node("at", (part, *pairs), "", part.span, part.outer)
        for part in chain.args
    )
