"""Asymptotic expansions as x grows without bound, with an error term that is carried through every operation.

An expansion is a sum of coefficients times growths, plus O(growth) terms. A growth is the exponential of a
sum of terms c x^a ln^b x, so that e^{-2x}, x^c and x^x are growths. Coefficients may hold parameters. Two
growths are compared only where the domain settles it, and otherwise `Depends` says what is not known.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce

import sympy
from sympy import Expr, S

from derive.algebra.conditions import Unequal
from derive.algebra.domain import Domain
from derive.errors import Unsupported
from derive.rules.sums.shapes import falling
from derive.rules.sums.signs import same_sign, surely

Level = tuple[Expr, Expr]  # (a, b) stands for x^a ln^b x
Growth = tuple[tuple[Level, Expr], ...]  # highest level first

LOG: Level = (S.Zero, S.One)  # its coefficient is the power of x
LOG_LOG: Level = (S.Zero, S.Zero)  # stands for ln ln x, so its coefficient is the power of ln x
CONSTANT: Growth = ()
MOST_TERMS = 80


class Depends(Unsupported):
    """The answer depends on the sign of `term`, or only on whether it is zero."""

    def __init__(self, term: Expr, only_zero: bool = False) -> None:
        super().__init__("the limit depends on a parameter")
        self.term, self.only_zero = term, only_zero


class TooShort(Unsupported):
    """The error term hides the answer; a longer expansion may not."""

    def __init__(self) -> None:
        super().__init__("no expansion settles the limit")


@dataclass(frozen=True)
class Expansion:
    terms: dict[Growth, Expr]
    errors: tuple[Growth, ...] = ()

    @property
    def growths(self) -> tuple[Growth, ...]:
        return (*self.terms, *self.errors)

    def bound(self) -> Expansion:
        """O(self)."""
        return Expansion({}, self.growths)


def constant(value: Expr) -> Expansion:
    return Expansion({CONSTANT: value} if value != 0 else {})


BOUNDED = Expansion({}, (CONSTANT,))
VARIABLE = Expansion({((LOG, S.One),): S.One})


class Arithmetic:
    """Operations on expansions. Taylor series are cut after `length` terms beyond the first."""

    def __init__(self, domain: Domain, length: int) -> None:
        self.domain, self.length = domain, length
        self._signs: dict[Expr, Expr] = {}

    def sign(self, term: Expr) -> int:
        if term not in self._signs:
            self._signs[term] = sympy.sign(term) if term.is_Rational else same_sign(term, self.domain)
        if not self._signs[term].is_Integer:
            if not self.domain.is_real(term):
                raise Unsupported("a limit of a term that may not be real")
            raise Depends(self._signs[term])
        return int(self._signs[term])

    def growth(self, parts: Iterable[tuple[Level, Expr]]) -> Growth:
        rates: dict[Level, Expr] = {}
        for level, rate in parts:
            rates[level] = rates.get(level, S.Zero) + rate
        normal = ((level, self.domain.normal(rates[level])) for level in sorted(rates, reverse=True))
        return tuple((level, rate) for level, rate in normal if rate != 0)

    def compare(self, a: Growth, b: Growth) -> int:
        quotient = self.growth((*a, *((level, -rate) for level, rate in b)))
        return next(filter(None, (self.sign(rate) for _, rate in quotient)), 0)

    def _surely(self, a: Growth, outcomes: tuple[int, ...], b: Growth) -> bool:
        try:
            return self.compare(a, b) in outcomes
        except Depends:
            return False

    def collected(self, terms: Iterable[tuple[Growth, Expr]], errors: Iterable[Growth]) -> Expansion:
        largest: list[Growth] = []
        for error in errors:
            if not any(self._surely(error, (-1, 0), other) for other in largest):
                largest = [error, *(other for other in largest if not self._surely(other, (-1,), error))]
        totals: dict[Growth, Expr] = {}
        for growth, value in terms:
            if not any(self._surely(growth, (-1, 0), error) for error in largest):
                totals[growth] = self.domain.normal(totals[growth] + value) if growth in totals else value
        if len(totals) + len(largest) > MOST_TERMS:
            raise Unsupported("the expansion has too many terms")
        return Expansion({growth: value for growth, value in totals.items() if value != 0}, tuple(largest))

    def add(self, *parts: Expansion) -> Expansion:
        terms = (term for part in parts for term in part.terms.items())
        return self.collected(terms, (error for part in parts for error in part.errors))

    def multiply(self, *parts: Expansion) -> Expansion:
        return reduce(self._times, parts)

    def _times(self, a: Expansion, b: Expansion) -> Expansion:
        terms = ((self.growth(g + h), u * v) for g, u in a.terms.items() for h, v in b.terms.items())
        errors = [g + h for g in a.errors for h in b.growths] + [g + h for g in a.terms for h in b.errors]
        return self.collected(terms, map(self.growth, errors))

    def scaled(self, value: Expr, part: Expansion) -> Expansion:
        return self._times(constant(value), part)

    def leading(self, part: Expansion) -> tuple[Growth, Expr]:
        """The term that outgrows all the others. Its coefficient is not zero."""
        terms = {growth: value for growth, value in part.terms.items() if not self.domain.is_zero(value)}
        growths = [*terms, *part.errors]
        for position, growth in enumerate(growths):
            others = growths[:position] + growths[position + 1 :]
            if position < len(terms) and all(self._surely(growth, (1,), other) for other in others):
                self._require_not_zero(terms[growth])
                return growth, terms[growth]
        for growth in terms:
            for other in growths:
                if not any(self._surely(other, (-1,), third) for third in growths):
                    self.compare(growth, other)  # raises if it is a parameter that stands in the way
        if not growths:
            raise Unsupported("a term under the limit is zero throughout")
        raise TooShort

    def _require_not_zero(self, value: Expr) -> None:
        if not surely(Unequal(value, 0), self.domain):
            simpler = same_sign(value, self.domain) if self.domain.is_real(value) else value
            if not self.domain.holds(Unequal(simpler, 0)):
                raise Depends(simpler, only_zero=True)

    def eventual_sign(self, part: Expansion) -> int:
        return self.sign(self.leading(part)[1]) if part.growths else 0

    def parted(self, part: Expansion) -> tuple[Expansion, Expr, Expansion]:
        """What does not settle down, the constant term, and what tends to zero."""
        terms = {growth: value for growth, value in part.terms.items() if not self.domain.is_zero(value)}
        order = {growth: self.compare(growth, CONSTANT) for growth in (*terms, *part.errors)}
        large = Expansion(
            {growth: value for growth, value in terms.items() if order[growth] > 0},
            tuple(error for error in part.errors if order[error] >= 0),
        )
        small = Expansion(
            {growth: value for growth, value in terms.items() if order[growth] < 0},
            tuple(error for error in part.errors if order[error] < 0),
        )
        return large, sympy.Add(*(value for growth, value in terms.items() if order[growth] == 0)), small

    def limit(self, part: Expansion) -> Expr:
        with suppress(Unsupported):  # once a term is known to dominate, the others need no ordering
            growth, value = self.leading(part)
            if self.compare(growth, CONSTANT) > 0:
                return self.sign(value) * S.Infinity
        large, value, _ = self.parted(part)
        return self.eventual_sign(large) * S.Infinity if large.growths else value

    def taylor(self, coefficient: Callable[[int], Expr], small: Expansion) -> Expansion:
        """The sum of coefficient(j) small^j, for a function that is smooth at zero."""
        error = self.multiply(*[small.bound()] * (self.length + 1))
        total, raised = self.add(constant(coefficient(0)), error), constant(S.One)
        for j in range(1, self.length + 1):
            raised = self.add(self._times(raised, small), error)
            total = self.add(total, self.scaled(coefficient(j), raised))
        return total

    def _relative(self, part: Expansion) -> tuple[Growth, Expr, Expansion]:
        """The part as coefficient times growth times (1 + small)."""
        growth, value = self.leading(part)
        rest = {g: v for g, v in part.terms.items() if g != growth and not self.domain.is_zero(v)}
        inverse = Expansion({tuple((level, -rate) for level, rate in growth): 1 / value})
        return growth, value, self._times(inverse, Expansion(rest, part.errors))

    def power(self, part: Expansion, exponent: Expr) -> Expansion:
        if exponent.is_Integer and 0 < exponent <= 4:
            return self.multiply(*[part] * int(exponent))
        growth, value, small = self._relative(part)
        if not (self.domain.is_integer(exponent) or (self.sign(value) > 0 and self.domain.is_real(exponent))):
            raise Unsupported("a limit of a power that is not real")
        lead = Expansion({self.growth((level, rate * exponent) for level, rate in growth): value**exponent})
        return self._times(lead, self.taylor(lambda j: falling(exponent, j) / sympy.factorial(j), small))

    def log(self, part: Expansion) -> Expansion:
        growth, value, small = self._relative(part)
        if self.sign(value) < 0 or LOG_LOG in dict(growth):
            raise Unsupported("no rule expands this logarithm")
        large = {self.growth([(LOG, a), (LOG_LOG, b)]): rate for (a, b), rate in growth}
        series = self.taylor(lambda j: sympy.Rational((-1) ** (j + 1), j) if j else sympy.log(value), small)
        return self.add(Expansion(large), series)

    def exp(self, part: Expansion) -> Expansion:
        large, value, small = self.parted(part)
        if large.errors:
            raise TooShort
        levels = []
        for growth, rate in large.terms.items():
            rates = dict(growth)
            level = (rates.pop(LOG, S.Zero), rates.pop(LOG_LOG, S.Zero))
            if rates or not (level[0].is_Rational and level[1].is_Rational and self.domain.is_real(rate)):
                raise Unsupported("no rule expands this exponential")
            levels.append((level, rate))
        lead = Expansion({self.growth(levels): sympy.exp(value)})
        return self._times(lead, self.taylor(lambda j: 1 / sympy.factorial(j), small))
