"""Rewrite a product of factorials so that it has a value throughout a range.

With 1/x! read as zero at the negative integers, such products are meromorphic functions. An identity between
them that the normal form shows therefore holds at every point where each of them is free of poles.
"""

from __future__ import annotations

import sympy
from sympy import Expr, Mul, S

from derive.algebra.conditions import AtMost, Less, Unequal, Whole
from derive.algebra.domain import Domain
from derive.algebra.terms import Term
from derive.rules.sums.shapes import from_powers, powers
from derive.rules.sums.signs import surely

MOST_STEPS = 8


class _Product:
    """A number, other factors with their multiplicities, and the arguments of factorials above and below."""

    def __init__(self, term: Expr, domain: Domain) -> None:
        self.domain = domain
        self.number, factors = domain.factors(term)
        self.others: dict[Expr, int] = {}
        self.above: list[Expr] = []
        self.below: list[Expr] = []
        for factor, count in factors:
            if isinstance(factor, sympy.factorial):
                (self.above if count > 0 else self.below).extend([factor.args[0]] * abs(count))
            else:
                self.others[factor] = count

    def _split(self, factor: Expr) -> tuple[Expr, Expr]:
        number, factors = self.domain.factors(factor)
        return (number, factors[0][0]) if len(factors) == 1 and factors[0][1] == 1 else (S.One, factor)

    def count(self, factor: Expr) -> int:
        return self.others.get(self._split(factor)[1], 0)

    def multiply(self, factor: Expr, count: int) -> None:
        number, core = self._split(factor)
        self.number *= number**count
        self.others[core] = self.others.get(core, 0) + count

    def is_safe(self, argument: Expr) -> bool:
        return self.domain.holds(Less(-1, argument))

    def raised(self, argument: Expr, side: int) -> Expr:
        """Use x! = (x + 1)!/(x + 1) to absorb what factors there are, and to leave the negative integers."""
        needed = next((step for step in range(MOST_STEPS) if self.is_safe(argument + step)), 0)
        while needed > 0 or self.count(argument + 1) * side > 0:
            argument, needed = argument + 1, needed - 1
            self.multiply(argument, -side)
        return argument

    def lowered(self, argument: Expr, side: int) -> Expr:
        """Use x! = x (x - 1)! where that cancels a factor x."""
        while self.count(argument) * side < 0 and self.is_safe(argument - 1):
            self.multiply(argument, side)
            argument -= 1
        return argument

    def pair_unsafe(self) -> bool:
        """1/(x! y!) is C(x + y, y)/(x + y)!, which has a value when x is a negative integer."""
        while (x := next((x for x in self.below if not self.is_safe(x)), None)) is not None:
            self.below.remove(x)
            partners = (y for y in self.below if self.domain.holds(Whole(y)) and self.is_safe(y))
            y = next((y for y in partners if self._room(x + y) is not None), None)
            if y is None:
                return False
            self.below.remove(y)
            for _ in range(self._room(x + y) or 0):
                x += 1
                self.multiply(x, 1)
            top = self.domain.expanded(x + y)
            choose = sympy.binomial(top, y, evaluate=False)
            self.others[choose] = self.others.get(choose, 0) + 1
            self.below.append(top)
        return True

    def _room(self, top: Expr) -> int | None:
        top = self.domain.expanded(top)
        return next((step for step in range(MOST_STEPS) if self.domain.holds(AtMost(0, top + step))), None)

    def term(self) -> Expr:
        others = Mul(*(factor**count for factor, count in self.others.items()))
        factorials = Mul(*map(sympy.factorial, self.above)) / Mul(*map(sympy.factorial, self.below))
        return self.number * from_powers(powers(others)) * factorials


def without_poles(term: Expr, domain: Domain) -> Term | None:
    """The same function, written so that no factorial is of a negative integer, or None.

    Linear factors are absorbed into the factorials. Any divisor that is left is the caller's to check.
    """
    product = _Product(term, domain)
    product.below = [product.raised(argument, -1) for argument in product.below]
    product.above = [product.raised(argument, 1) for argument in product.above]
    if not (all(map(product.is_safe, product.above)) and product.pair_unsafe()):
        return None
    product.above = [product.lowered(argument, 1) for argument in product.above]
    product.below = [product.lowered(argument, -1) for argument in product.below]
    return product.term()


def divisors_that_may_vanish(term: Expr, domain: Domain) -> list[Expr]:
    """Those of a product from `without_poles`, apart from the bases of powers with a symbolic exponent."""
    divisors = (base for base, exponent in powers(term).items() if exponent.is_Rational and exponent < 0)
    plain = (base for base in divisors if not isinstance(base, (sympy.factorial, sympy.exp)))
    return [base for base in plain if not surely(Unequal(base, 0), domain)]
