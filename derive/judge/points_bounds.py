"""The range that the conditions leave a variable, given the values chosen so far."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from flint import acb, fmpq

from derive.judge.points_domain import NO_VALUE, Constraint, Domain
from derive.numeric.demands import gap
from derive.numeric.scalars import ZERO, Value
from derive.numeric.values import Point, cells, exact, same, to_fraction

_PROBES = fmpq(3, 7), fmpq(10, 7), fmpq(59, 7)
_DIRECTIONS = {">": (1,), ">=": (1,), "<": (-1,), "<=": (-1,), "=": (1, -1)}
_ROUNDS = 3


@dataclass
class Range:
    low: Value = None
    high: Value = None
    open_low: bool = False
    open_high: bool = False
    members: Sequence[Value] | None = None

    def __contains__(self, value: Value) -> bool:
        above = self.low is None or value > self.low or (value == self.low and not self.open_low)
        below = self.high is None or value < self.high or (value == self.high and not self.open_high)
        return above and below

    def narrow(self, end: Value, is_low: bool, is_open: bool) -> None:
        if is_low and (self.low is None or (end, is_open) > (self.low, self.open_low)):
            self.low, self.open_low = end, is_open
        if not is_low and (self.high is None or (end, not is_open) < (self.high, not self.open_high)):
            self.high, self.open_high = end, is_open

    def whole(self) -> Range:
        """The same whole numbers, between whole ends."""
        low, high = self.low, self.high
        return Range(
            None if low is None else fmpq(low.floor() + 1 if self.open_low else low.ceil()),
            None if high is None else fmpq(high.ceil() - 1 if self.open_high else high.floor()),
        )


@dataclass(frozen=True)
class _Linear:
    """constant + Σ slope × name is at least zero, or above it if `strict`."""

    constant: Value
    slopes: Mapping[str, Value]
    strict: bool


class Bounds:
    """Linear conditions look ahead to the variables not yet chosen; others count once those are known."""

    def __init__(self, domain: Domain) -> None:
        self._domain = domain
        self._linear: list[_Linear] = []
        self._others: list[Constraint] = []
        self.ties: list[frozenset[str]] = []  # the sets of variables that bound one another
        in_equations: set[str] = set()
        for constraint in domain.constraints:
            forms = self._forms(constraint)
            if constraint.relation == "=":
                # Equations that share a variable have to be solved together, which is not our job.
                if not forms or not in_equations.isdisjoint(constraint.names):
                    continue
                in_equations |= constraint.names
            self._linear += forms
            self._others += [] if forms else [constraint]
            self.ties.append(constraint.names)
        self._outer = {name: Range() for name in domain.names}
        for _ in range(_ROUNDS):
            for name in domain.names:
                span = self.of(name, {})
                self._outer[name] = span.whole() if name in domain.declared else span

    def _forms(self, constraint: Constraint) -> list[_Linear]:
        if constraint.statement.kind == "when" or constraint.relation not in _DIRECTIONS:
            return []
        names, difference = sorted(constraint.names), gap(constraint.link)
        if any(node.kind in ("call", "cases", "sum", "prod", "int", "op") for node in difference.walk()):
            return []
        base = {name: _PROBES[0] + place for place, name in enumerate(names)}
        far = {name: _PROBES[2] * (place + 1) ** 2 for place, name in enumerate(names)}
        nudged = [{**base, name: base[name] + 1} for name in names]
        try:
            values = [self._domain.evaluator.value(difference, point) for point in (base, far, *nudged)]
        except NO_VALUE:
            return []
        if any(type(value) is not fmpq for value in values):
            return []
        slopes = {name: value - values[0] for name, value in zip(names, values[2:], strict=True)}
        constant = values[0] - sum(slopes[name] * base[name] for name in names)
        if constant + sum(slopes[name] * far[name] for name in names) != values[1]:
            return []
        strict = "=" not in constraint.relation
        return [
            _Linear(constant * sign, {name: slope * sign for name, slope in slopes.items() if slope}, strict)
            for sign in _DIRECTIONS[constraint.relation]
        ]

    def of(self, name: str, point: Point) -> Range:
        span = replace(self._outer[name])
        for form in self._linear:
            if name in form.slopes:
                self._narrow_by_form(span, name, form, point)
        for constraint in self._others:
            if name in constraint.names and constraint.names <= {name, *point}:
                with suppress(*NO_VALUE):
                    self._narrow_by_probing(span, name, constraint, point)
        return span

    def _narrow_by_form(self, span: Range, name: str, form: _Linear, point: Point) -> None:
        most, strict = form.constant, form.strict
        for other, slope in form.slopes.items():
            if other == name:
                continue
            outer = self._outer[other]
            end, is_open = (outer.high, outer.open_high) if slope > 0 else (outer.low, outer.open_low)
            end, is_open = (point[other], False) if other in point else (end, is_open)
            if type(end) is not fmpq:
                return
            most, strict = most + slope * end, strict or is_open
        span.narrow((ZERO - most) / form.slopes[name], form.slopes[name] > 0, strict)

    def _narrow_by_probing(self, span: Range, name: str, constraint: Constraint, point: Point) -> None:
        """Read a bound off a condition that is linear in `name` alone. The rest are left to trial."""
        link, relation, value = constraint.link, constraint.relation, self._domain.evaluator.value
        if constraint.statement.kind == "when" or relation == "!=":
            return
        if relation == "in":
            if link.args[0].kind == "name" and link.args[2].kind != "set":
                span.members = [cell for _, cell in cells(value(link.args[2], point))]
            return
        a, b, c = (value(gap(link), {**point, name: probe}) for probe in _PROBES)
        if not all(type(each) in (fmpq, acb) for each in (a, b, c)):
            return
        if same(b, a) is False and same(c - a, (b - a) * (_PROBES[2] - _PROBES[0])):
            end, slope = _PROBES[0] - a / (b - a), to_fraction(b - a)
            if slope is not None and (place := to_fraction(end)) is not None:
                rational = type(end) is fmpq
                end = end if rational else exact(place.limit_denominator(1000))
                span.narrow(end, (slope > 0) == (">" in relation), "=" not in relation or not rational)
