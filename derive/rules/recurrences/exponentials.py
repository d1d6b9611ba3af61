"""Sequences that a polynomial in the shift annihilates: sums of powers of its roots, times polynomials."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import add

import sympy
from sympy import Add, Expr, Mul, Pow, S, Symbol

from derive.algebra.conditions import Unequal
from derive.algebra.domain import Domain
from derive.algebra.ratios import Ratio
from derive.algebra.terms import differentiate, subterms
from derive.errors import Unsupported
from derive.rules.engine import Context
from derive.rules.recurrences.polynomials import monomials, signed_product, size

Roots = dict[Expr, int]  # each with its multiplicity
_MOST_ROOTS = 24


def roots_of(polynomial: Expr, z: Symbol, domain: Domain) -> Roots:
    found: list[tuple[Expr, int]] = []
    for factor, count in domain.factors(polynomial)[1]:
        if not factor.has(z):
            continue
        parts = monomials(factor, [z], domain)
        if max(parts) > (2,):
            raise Unsupported("the characteristic polynomial has an irreducible factor of degree 3 or more")
        c, b, a = (parts.get((power,), S.Zero) for power in range(3))
        if a == 0:
            found.append((-c / b, count))
        else:
            radical = sympy.sqrt(domain.factored(b**2 - 4 * a * c))
            found += [((sign * radical - b) / (2 * a), count) for sign in (1, -1)]
    return merged(found, domain)


def merged(roots: Iterable[tuple[Expr, int]], domain: Domain) -> Roots:
    """The roots of the product, with those that are equal counted together."""
    found: Roots = {}
    for root, count in roots:
        same = next((other for other in found if domain.vanishes(other - root)), None)
        same = _readable(root, domain) if same is None else same
        found[same] = found.get(same, 0) + count
    return found


def _readable(root: Expr, domain: Domain) -> Expr:
    return root if root.is_number else signed_product(root, domain)


def forcing_roots(term: Expr, t: Symbol, domain: Domain) -> Roots:
    """The roots of a polynomial that annihilates a sum of powers with exponent t, times polynomials in t."""
    powers = [power for power in subterms(term, (Pow, sympy.exp)) if power.as_base_exp()[1].has(t)]
    ratios = []
    for base, exponent in (power.as_base_exp() for power in powers):
        slope = differentiate(exponent, t)
        if base.has(t) or slope.has(t):
            raise Unsupported("the forcing is not a sum of exponentials times polynomials")
        ratios.append(base**slope)
    found: Roots = {}
    for degree, *counts in monomials(term, [t, *powers], domain):
        root = Mul(*(ratio**count for ratio, count in zip(ratios, counts, strict=True)))
        root = next((other for other in found if domain.vanishes(other - root)), root)
        found[root] = max(found.get(root, 0), degree + 1)
    return found


def fitted(
    roots: Roots, sequences: Sequence[Sequence[Expr]], t: Expr, start: int, context: Context
) -> list[Expr]:
    """The formula in t for each sequence, from its values at start, start + 1, ..., one for each root.

    Modulo the polynomial with these roots, z^m is the sum over each root r, and k below its multiplicity, of
    C(m, k) r^(m - k) times Hermite's basis polynomial for r and k. Putting the values for the powers of z in
    those polynomials gives the coefficients. Parameters at which two roots meet are excluded.
    """
    if sum(roots.values()) > _MOST_ROOTS:
        raise Unsupported("the recurrence has too many characteristic roots")
    domain = context.domain
    field = domain.field(*roots, *(value for values in sequences for value in values))
    columns = [[field.ratio(value) for value in values] for values in sequences]
    exact = {root: field.ratio(root) for root in roots}
    parts: list[list[Expr]] = [[] for _ in sequences]
    for root, count in roots.items():
        others = [exact[other] for other in roots if other != root for _ in range(roots[other])]
        for k, weights in enumerate(_hermite(exact[root], count, others, field.constant(S.One))):
            steps = Mul(*(t - start - i for i in range(k))) / sympy.factorial(k)
            for terms, column in zip(parts, columns, strict=True):
                total = reduce(add, (weight * value for weight, value in zip(weights, column, strict=True)))
                if not total.is_zero():
                    coefficient = _rationalised(field.quotient(total), domain)
                    terms.append(steps * _times_power(coefficient, root, t - start - k, context))
    return [Add(*terms) for terms in parts]


def _hermite(root: Ratio, count: int, others: list[Ratio], one: Ratio) -> list[list[Ratio]]:
    """For each k, the polynomial that is (z - root)^k to order `count` there, and vanishes at the others."""
    zero = one - one

    def times(poly: list[Ratio], at: Ratio) -> list[Ratio]:
        return [high - at * low for high, low in zip([zero, *poly], [*poly, zero], strict=True)]

    inverse = [one] + [zero] * (count - 1)  # the series in z - root of one over the other factors
    for other in others:
        for i in range(count):
            inverse[i] = (inverse[i] - (inverse[i - 1] if i else zero)) / (root - other)
    found = []
    for k in range(count):
        series = ([zero] * k + inverse)[:count]
        poly = [series[-1]]
        for coefficient in reversed(series[:-1]):
            poly = times(poly, root)
            poly[0] += coefficient
        found.append(reduce(times, others, poly))
    return found


def _rationalised(coefficient: Expr, domain: Domain) -> Expr:
    """With no root of a number below the line."""
    coefficient = domain.normal(coefficient)
    top, bottom = sympy.fraction(coefficient)
    radicals = [part for part in subterms(bottom, (Pow, type(S.ImaginaryUnit))) if part.is_number]
    if len(radicals) == 1 and (radicals[0] ** 2).is_Rational:
        conjugate = bottom.xreplace({radicals[0]: -radicals[0]})
        return domain.normal(top * conjugate) / domain.normal(bottom * conjugate)
    return coefficient


def _times_power(coefficient: Expr, root: Expr, exponent: Expr, context: Context) -> Expr:
    """coefficient * root^exponent, with as many factors of the root moved into the power as shorten it."""
    domain = context.domain
    best, moved = signed_product(coefficient, domain), 0
    for factor, count in domain.factors(coefficient)[1]:
        if count < 0:
            context.exclude(factor)
    offset = int(exponent.as_coeff_Add()[0])
    poles = {factor for factor, count in domain.factors(coefficient)[1] if count < 0}
    for shift in range(1, 3 - min(offset, 0)) if root != 1 and coefficient != 0 else ():
        trial = signed_product(_rationalised(coefficient / root**shift, domain), domain)
        new_poles = (f for f, count in domain.factors(trial)[1] if count < 0 and f not in poles)
        if not all(domain.holds(Unequal(factor, 0), 0) for factor in new_poles):
            break
        if size(trial) + 2 * bool(offset + shift) <= size(best) + 2 * bool(offset + moved) - bool(
            offset + shift
        ):
            best, moved = trial, shift
    return best * root ** (exponent + moved)
