"""Proof by unfolding a recurrence, case by case, with or without an induction hypothesis."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations_with_replacement
from typing import NamedTuple

import sympy
from sympy import Add, Expr, Pow, S, Symbol, Tuple

from derive.algebra.conditions import (
    All,
    AtMost,
    Condition,
    Equal,
    Unequal,
    Whole,
    all_of,
    conjuncts,
)
from derive.algebra.domain import Domain
from derive.algebra.terms import (
    Applied,
    Bound,
    Cases,
    NoValue,
    Term,
    differentiate,
    fresh,
    put,
    subterms,
    symbols_of,
)
from derive.errors import Undefined, Unsupported
from derive.rules.engine import Change, Context, proved
from derive.rules.recurrences import cases
from derive.rules.recurrences.naming import show
from derive.rules.recurrences.polynomials import linear_form
from derive.rules.recurrences.shapes import free_calls, needed_for_value, shape_of

_MOST_MOVES = 40  # splits and unfoldings on the way to one case


class _State(NamedTuple):
    """All that a case's substitution must reach."""

    goal: Condition
    due: Tuple  # the terms that are still to be unfolded
    here: Tuple = Tuple()  # the values of the induction's variables in this case
    hypothesis: Condition = All()  # the goal, in `Prover.variables`; nothing once it has been used
    scope: Condition = All()  # where the hypothesis is claimed


@dataclass(frozen=True)
class Prover:
    unfold: Callable[[Applied, Context], Sequence[cases.Piece]]
    finish: Callable[[Condition, Context], bool]  # for what is left when unfolding can do no more
    tidy: Callable[[Term, Context], Term] = lambda goal, context: context.tidy(goal)
    variables: tuple[Symbol, ...] = ()
    falling: tuple[int, ...] = ()  # the places among them whose total the hypothesis must lower
    loose: tuple[Symbol, ...] = ()  # those of them that range over all real numbers

    def by_cases(self, goal: Condition, context: Context) -> bool:
        return self._run(_State(goal, Tuple()), context, _MOST_MOVES)

    def by_induction(self, goal: Condition, context: Context) -> Change | None:
        """Strong induction on the total of the variables that stand in the recurrences' falling indices.

        The total is a whole number that is bounded below. The hypothesis is used only where it is smaller and
        the domain's facts hold. Other indices and free arguments may take any value in it.
        """
        terms = free_calls(goal)
        needs = [fact for term in terms for fact in needed_for_value(term, context)]
        needs = [fact for fact in dict.fromkeys(needs) if not cases.decided(fact, context.domain)]
        context = context.assuming(*needs)
        falling, whole, loose = _variables(terms, context)
        domain = _general_domain(goal, falling, whole, loose, context.domain)
        if not falling or domain is None or not _has_value(goal, whole, loose, domain):
            return None
        here = (*whole, *loose)
        names = {
            variable: Bound(f"#{variable.name}{place}", real=True) for place, variable in enumerate(here)
        }
        scope = All(*(fact for fact in domain.facts if not fact.free_symbols.isdisjoint(here)))
        state = _State(goal, _highest(terms, context), Tuple(*here), put(goal, names), put(scope, names))
        places = tuple(map(here.index, falling))
        prover = replace(
            self, variables=tuple(names.values()), falling=places, loose=tuple(map(names.get, loose))
        )
        if not prover._run(state, context.within(domain), _MOST_MOVES):
            return None
        return proved("By induction on {}.", Add(*falling), conditions=tuple(needs))

    def _run(self, state: _State, context: Context, moves: int) -> bool:
        goal, condition = cases.settled(state.goal, context.domain)
        if condition is None:
            goal, condition = cases.settled(self.tidy(goal, context), context.domain)
        state = state._replace(goal=goal)
        if not moves or state.goal.has(S.NaN, S.ComplexInfinity):
            return False
        if _is_plain_truth(state.goal, context.domain):
            return True
        terms = free_calls(state.goal)
        if due := [term for term in state.due if term in terms]:
            return self._unfold(state._replace(due=Tuple(*due)), context, moves - 1)
        if condition is not None:
            return self._split(condition, state, context, moves - 1)
        if state.hypothesis != All():
            return self._use_hypothesis(state, terms, context, moves - 1)
        if due := due_for_unfolding(terms, context, level=not self.variables):
            return self._run(state._replace(due=Tuple(*due)), context, moves - 1)
        return not state.goal.has(NoValue) and self.finish(state.goal, context)

    def _unfold(self, state: _State, context: Context, moves: int) -> bool:
        term, *rest = state.due
        condition, body = cases.first_piece(self.unfold(term, context), context.domain)
        if body is None:
            return self._split(condition, state, context, moves)
        if body.has(NoValue):
            return False
        guards = tuple(part for part in conjuncts(condition) if part.free_symbols)
        show(context, "unfold", term, Change(body, guards))
        return self._run(state._replace(goal=put(state.goal, {term: body}), due=Tuple(*rest)), context, moves)

    def _split(self, condition: Condition, state: _State, context: Context, moves: int) -> bool:
        for fact in cases.branches(condition, context.domain):
            entered = cases.entering(fact, Tuple(*state), context.domain, tuple(state.here))
            if entered is None:
                continue
            inner, work = _State(*entered[0]), context.within(entered[1]).apart()
            try:
                success = self._run(inner, work, moves)
            except Undefined:
                success = False
            if success:
                show(context.assuming(fact), "when", state.goal, proved(conditions=(fact,)), work)
            else:
                return False
        return True

    def _use_hypothesis(self, state: _State, terms: list[Applied], context: Context, moves: int) -> bool:
        instances: dict[Equal, Applied] = {}
        holds_apart = cache(lambda instance: self._holds_apart(instance, context))
        for term in terms:
            for values, equations in self._instances(state, term, context):
                scope = put(state.scope, values)
                if (inside := cases.decided(scope, context.domain)) is None:
                    return self._split(cases.open_part(scope, context.domain), state, context, moves)
                known = equations and (inside or holds_apart(self._at_any_argument(state, values)))
                for equation in equations if known else ():
                    instances.setdefault(equation, term)
        goal = _eliminate(state.goal, instances, context)
        return self._run(state._replace(goal=goal, hypothesis=All()), context, moves)

    def _at_any_argument(self, state: _State, values: dict[Term, Term]) -> Condition:
        """The hypothesis at those indices, still for all values of the free arguments."""
        taken = [state.goal]
        for variable in self.loose:
            taken.append(fresh("w", taken))
            values = values | {variable: taken[-1]}
        return put(state.hypothesis, values)

    def _holds_apart(self, instance: Condition, context: Context) -> bool:
        """An instance just outside the domain may have an induction of its own, in fewer variables."""
        if not 0 < len(_variables(free_calls(instance), context)[0]) < len(self.falling):
            return False
        work = context.apart()
        if change := self.by_induction(instance, work):
            show(context, "lemma", instance, change, work)
        return change is not None

    def _instances(
        self, state: _State, term: Applied, context: Context
    ) -> Iterator[tuple[dict[Term, Term], list[Equal]]]:
        """The earlier cases of the hypothesis that speak of the term, differentiated as often as it is."""
        here = dict(zip(self.variables, state.here, strict=True))
        for equation in conjuncts(state.hypothesis):
            for pattern in free_calls(equation):
                order = sum(term.orders) - sum(pattern.orders)
                found = _match(pattern, term, here, context.domain) if order >= 0 else None
                if found is None:
                    continue
                drop = Add(*(state.here[place] - found[self.variables[place]] for place in self.falling))
                if not (drop.is_Integer and drop > 0):
                    continue
                equations = []
                for variables in combinations_with_replacement(self.loose, order):
                    sides = equation.args
                    for variable in variables:
                        sides = [differentiate(side, variable) for side in sides]
                    equations.append(put(Equal(*sides), found))
                yield found, [equation for equation in equations if equation.has(term)]


def due_for_unfolding(terms: Sequence[Applied], context: Context, level: bool) -> list[Applied]:
    """The terms at a fixed time, or with `level`, those that are some whole steps later than another."""
    ranks = {term: shape_of(term.head, context).rank(term) for term in terms}
    if fixed := [term for term, rank in ranks.items() if rank.is_Integer]:
        return list(_highest(fixed, context))
    later = [t for t in terms if level and any(_is_later(ranks[t], other) for other in ranks.values())]
    return list(_highest(later, context))


def _is_later(rank: Expr, other: Expr) -> bool:
    return bool((rank - other).is_Integer and rank - other > 0)


def _highest(terms: Sequence[Applied], context: Context) -> Tuple:
    ranks = {term: shape_of(term.head, context).rank(term) for term in terms}
    return Tuple(*(t for t in terms if not any(_is_later(other, ranks[t]) for other in ranks.values())))


def _is_plain_truth(goal: Condition, domain: Domain) -> bool:
    parts = conjuncts(goal)
    return not goal.has(NoValue, Cases) and all(
        isinstance(p, Equal) and domain.vanishes(p.gap) for p in parts
    )


def _variables(terms: Sequence[Applied], context: Context) -> tuple[list[Symbol], ...]:
    """The symbols in the falling indices, in all the indices, and in the free arguments alone."""
    times, steps, loose, fixed = (list[Expr]() for _ in range(4))
    for term in terms:
        shape = shape_of(term.head, context)
        for slot, value in enumerate(term.values):
            times += [value] if slot in shape.times else []
            (steps if slot in shape.steps else loose if slot in shape.loose else fixed).append(value)
    held = symbols_of(*fixed)
    whole = [symbol for symbol in symbols_of(*steps) if symbol not in held and context.holds(Whole(symbol))]
    free = [symbol for symbol in symbols_of(*loose) if symbol not in symbols_of(*fixed, *steps)]
    return [symbol for symbol in symbols_of(*times) if symbol in whole], whole, free


def _general_domain(
    goal: Condition, falling: list[Symbol], whole: list[Symbol], loose: list[Symbol], domain: Domain
) -> Domain | None:
    """A domain no smaller, free of what would only hinder the hypothesis. None if it has no floor."""
    facts = [
        fact
        for fact in domain.facts
        if fact.free_symbols.isdisjoint(loose)
        and (fact.free_symbols.isdisjoint(whole) or fact.free_symbols <= goal.free_symbols)
    ]
    facts += map(Whole, whole)
    for variable in falling:
        stated = domain.bounds.get(variable)
        floors = [int(stated.low[0])] if stated and stated.low[0] > -float("inf") else []
        known = (floor for floor in (*floors, 2, 1, 0, -1) if domain.holds(AtMost(floor, variable)))
        if (floor := next(known, None)) is None:
            return None
        facts.append(AtMost(floor, variable))
    return Domain(facts)


def _has_value(goal: Condition, whole: list[Symbol], loose: list[Symbol], domain: Domain) -> bool:
    """Whether no index is a pole of the goal, where the hypothesis would say nothing."""
    for part in subterms(goal, (Pow, sympy.factorial, sympy.gamma, sympy.log)):
        inner = part.args[0]
        if inner.free_symbols.isdisjoint(whole) or (part.is_Pow and domain.holds(AtMost(0, part.exp))):
            continue
        if isinstance(part, (sympy.factorial, sympy.gamma)):
            tests = [AtMost(int(isinstance(part, sympy.gamma)), inner)]
        else:  # a pole in a free argument is harmless unless it is there for all of its values
            tests = [Unequal(put(inner, dict.fromkeys(loose, value)), 0) for value in (0, 1)]
        if not any(map(domain.holds, tests)):
            return False
    return True


def _match(
    pattern: Applied, term: Applied, here: dict[Term, Term], domain: Domain
) -> dict[Term, Term] | None:
    """Values of the variables that put the pattern at the term's point. Those left open keep theirs."""
    if pattern.head != term.head:
        return None
    found: dict[Term, Term] = {}
    pairs = sorted(zip(pattern.values, term.values, strict=True), key=lambda p: len(p[0].free_symbols))
    for general, value in pairs:
        unknown = [symbol for symbol in symbols_of(general) if symbol in here and symbol not in found]
        if len(unknown) == 1 and (slope := differentiate(general, unknown[0])).is_Rational and slope != 0:
            found[unknown[0]] = (value - put(general, {**found, unknown[0]: S.Zero})) / slope
        elif unknown:
            return None
    found = here | found
    return found if all(domain.vanishes(put(general, found) - value) for general, value in pairs) else None


def _eliminate(goal: Condition, instances: dict[Equal, Applied], context: Context) -> Condition:
    """Solve each equation for one of its terms, and put that into the goal."""
    solved: dict[Term, Term] = {}
    for equation, wanted in instances.items():
        gap = put(equation.gap, solved)
        for term in dict.fromkeys((wanted, *free_calls(gap))):
            try:
                slopes, rest = linear_form(gap, [term], context.domain)
            except Unsupported:
                continue
            if slopes and context.holds(Unequal(slopes[term], 0)):
                alone = slopes[term] == -1 and equation.left == term
                value = {term: put(equation.right, solved) if alone else -rest / slopes[term]}
                solved = {old: put(known, value) for old, known in solved.items()} | value
                show(context, "induction hypothesis", equation, proved())
                break
    return all_of([put(goal, solved)])
