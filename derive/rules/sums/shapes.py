"""How a term depends on one variable: as a polynomial, a sum of products, or a product of powers."""

from __future__ import annotations

from itertools import product
from math import prod

from sympy import Add, Expr, Mul, S, Symbol

from derive.algebra.domain import Domain
from derive.algebra.ratios import Ratio, coefficients

MOST_ADDENDS = 60


def polynomial(term: Expr, x: Symbol, domain: Domain) -> dict[int, Expr] | None:
    """Each power of x with its coefficient, if the term is a polynomial in x."""
    if x not in term.free_symbols:
        return {0: term}
    field = domain.field(term, x)
    ratio = field.ratio(term)
    for generator, above, below in zip(
        field.generators, ratio.top.degrees(), ratio.bottom.degrees(), strict=True
    ):
        if x in generator.free_symbols and (below > 0 or (above > 0 and generator != x)):
            return None
    if x not in field.generators or ratio.is_zero():
        return {0: field.factored(ratio)}
    parts = coefficients(ratio.top, field.generators.index(x))
    return {power: field.factored(Ratio.of(part, ratio.bottom)) for power, part in parts.items()}


def linear(term: Expr, x: Symbol, domain: Domain) -> tuple[Expr, Expr] | None:
    """(a, b), if the term is a x + b."""
    offset, rest = separate_addends(term, x)
    slope, core = separate(rest, x)
    if core == x or rest == 0:
        return slope, offset
    found = polynomial(term, x, domain)
    if found is None or max(found) > 1:
        return None
    return domain.expanded(found.get(1, S.Zero)), domain.expanded(found.get(0, S.Zero))


def separate(term: Expr, x: Symbol) -> tuple[Expr, Expr]:
    """The factors that are free of x, and the others."""
    factors = Mul.make_args(term)
    moving = [factor for factor in factors if x in factor.free_symbols]
    return Mul(*(factor for factor in factors if factor not in moving)), Mul(*moving)


def separate_addends(term: Expr, x: Symbol) -> tuple[Expr, Expr]:
    parts = Add.make_args(term)
    moving = [part for part in parts if x in part.free_symbols]
    return Add(*(part for part in parts if part not in moving)), Add(*moving)


def multiplied_out(term: Expr, x: Symbol) -> dict[Expr, Expr]:
    """The term as a sum of products that hold x, each with its coefficient.

    Only brackets are opened, so every part has a value wherever the term has one.
    """
    collected: dict[Expr, Expr] = {}
    for part in _addends(term, x):
        constant, moving = separate(part, x)
        collected[moving] = collected.get(moving, S.Zero) + constant
    return {moving: constant for moving, constant in collected.items() if constant != 0}


def _addends(term: Expr, x: Symbol) -> list[Expr]:
    if x not in term.free_symbols:
        return [term]
    if term.is_Add:
        constant, moving = separate_addends(term, x)
        parts = [part for arg in Add.make_args(moving) for part in _addends(arg, x)]
        return parts if constant == 0 else [constant, *parts]
    if term.is_Mul:
        choices = [_addends(factor, x) for factor in term.args]
    elif term.is_Pow and term.base.is_Add and term.exp.is_Integer and 1 < term.exp <= 5:
        choices = [_addends(term.base, x)] * int(term.exp)
    else:
        return [term]
    if prod(map(len, choices)) > MOST_ADDENDS:
        return [term]
    return [Mul(*factors) for factors in product(*choices)]


def powers(term: Expr) -> dict[Expr, Expr]:
    """A product as each base with its whole exponent. An exponential has the base e."""
    found: dict[Expr, Expr] = {}
    for factor in Mul.make_args(term):
        base, exponent = factor.args if factor.is_Pow else factor.as_base_exp()
        if factor.is_Rational:
            base, exponent = factor, S.One
        found[base] = found.get(base, S.Zero) + exponent
    return found


def from_powers(found: dict[Expr, Expr]) -> Expr:
    return Mul(*(base**exponent for base, exponent in found.items()))


def falling(x: Expr, count: int) -> Expr:
    """x (x - 1) ... with that many factors."""
    return Mul(*(x - step for step in range(count)))


def neat(term: Expr, domain: Domain) -> Expr:
    """The term factored, with the powers of each base brought together."""
    return from_powers(powers(domain.factored(term)))
