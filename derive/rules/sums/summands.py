"""The parts of an explicit summand: its powers, its factorials and its polynomial factor."""

from __future__ import annotations

import sympy
from sympy import Add, Expr, S, Symbol, binomial, factorial
from sympy.functions.combinatorial.numbers import stirling

from derive.algebra.conditions import AtMost, Unequal
from derive.algebra.domain import Domain
from derive.algebra.terms import Inert, Ranged, subterms
from derive.rules.engine import Context
from derive.rules.sums.shapes import linear, polynomial, powers
from derive.rules.sums.values import is_defined, is_finite, own_divisors

MOST_DEGREE = 12


def is_explicit(term: Ranged) -> bool:
    """Whether the index occurs only in powers and built-in functions."""
    return not any(term.variable in part.free_symbols for part in subterms(term.body, Inert))


def with_own_divisors(term: Ranged, context: Context) -> Context:
    """If the range has a term in it, what that term divides by is not zero."""
    divisors = [need for need in own_divisors(term.body, term.variable) if not context.holds(need)]
    if divisors and (not is_finite(term) or context.holds(AtMost(term.low, term.high))):
        return context.assuming(*divisors)
    return context


def geometric_part(body: Expr, k: Symbol, domain: Domain) -> tuple[Expr, Expr] | None:
    """What the powers multiply by as k rises, and what they divide by."""
    above, below = S.One, S.One
    for base, exponent in powers(body).items():
        if k in exponent.free_symbols:
            line = linear(exponent, k, domain)
            if line is None or k in base.free_symbols:
                return None
            if line[0].is_Rational and line[0] < 0:
                below *= base ** -line[0]
            else:
                above *= base ** line[0]
    return above, below


def factorial_arguments(body: Expr, k: Symbol, domain: Domain) -> list[tuple[Expr, Expr]]:
    """The slope and offset of what each factorial is taken of, in binomial coefficients too."""
    arguments = []
    for part in subterms(body, (factorial, sympy.gamma, binomial)):
        top = part.args[0] - int(isinstance(part, sympy.gamma))
        arguments += [part.args[1], top - part.args[1], top] if isinstance(part, binomial) else [top]
    lines = (linear(argument, k, domain) for argument in arguments if k in argument.free_symbols)
    return list(dict.fromkeys(line for line in lines if line))


def in_falling_powers(term: Expr, j: Symbol, domain: Domain) -> dict[int, Expr] | None:
    """A polynomial in j as the coefficients of 1, j, j(j-1), ..., which derivatives of z^j bring down."""
    found = polynomial(term, j, domain)
    if found is None or max(found) > MOST_DEGREE:
        return None
    weights = {d: Add(*(c * stirling(power, d) for power, c in found.items())) for d in range(max(found) + 1)}
    return {d: weight for d, weight in weights.items() if weight != 0}


def has_poles_only_at(bases: Expr, weights: dict[int, Expr], domain: Domain) -> bool:
    """Whether the weights have a value unless a base is zero. A sum of powers is continuous in its bases."""
    if all(is_defined(weight, domain) for weight in weights.values()):
        return True
    away = domain.assuming(*(Unequal(base, 0) for base in powers(bases) if not domain.is_zero(base)))
    return all(is_defined(weight, away) for weight in weights.values())
