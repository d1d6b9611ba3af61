"""Readable forms that never multiply a large product out."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from math import prod

from sympy import Add, Expr, Mul, preorder_traversal

from derive.algebra.conditions import AtMost, Condition
from derive.algebra.domain import Domain
from derive.rules.engine import Context

QUICK_PROOF = 25  # the cost of the dearest tactic that never searches
_SHORT = 60  # nodes
_SMALL = 600  # terms, when multiplied out with nothing cancelling


@lru_cache(maxsize=4096)
def _size(term: Expr) -> tuple[int, frozenset[tuple[Expr, int]]]:
    """A bound on the terms of the numerator, and the sums in the denominator with their powers."""
    if term.is_Pow and term.exp.is_Integer:
        power = min(abs(int(term.exp)), 12)
        above, below = _size(term.base)
        if term.exp > 0:
            return above**power, frozenset((base, count * power) for base, count in below)
        return _terms(below) ** power, frozenset({(term.base, power)} if above > 1 else ())
    if not (term.is_Add or term.is_Mul):
        return 1, frozenset()
    sizes = [_size(arg) for arg in term.args]
    below = frozenset().union(*(own for _, own in sizes))
    if term.is_Mul:
        return prod(above for above, _ in sizes), below
    return sum(above * _terms(below - own) for above, own in sizes), below


def _terms(factors: frozenset[tuple[Expr, int]]) -> int:
    return prod(_size(base)[0] ** power for base, power in factors)


def expanded_size(term: Expr) -> int:
    above, below = _size(term)
    return above + _terms(below)


def is_small(term: Expr) -> bool:
    return expanded_size(term) <= _SMALL


def neat(term: Expr, domain: Domain) -> Expr:
    """Factored, with each factor the way round that is positive; a large term is left as it is."""
    if term.is_Atom or not is_small(term):
        return term
    if term.is_Add and all(part.is_Symbol for part in term.args):
        return term
    number, factors = domain.factors(term)
    turned = [factor.is_Add and domain.holds(AtMost(factor, 0), 0) for factor, _ in factors]
    number *= (-1) ** sum(count % 2 for (_, count), turn in zip(factors, turned, strict=True) if turn)
    for place, (factor, count) in enumerate(factors):
        unsigned = factor.is_Add and not (turned[place] or domain.holds(AtMost(0, factor), 0))
        if number < 0 and count % 2 and unsigned:
            number, turned[place] = -number, True
    pairs = zip(factors, turned, strict=True)
    return Mul(number, *((-factor if turn else factor) ** count for (factor, count), turn in pairs))


def total(terms: Sequence[Expr], domain: Domain) -> Expr:
    """The sum of neat terms, over one denominator unless that makes it much longer."""
    terms = [term for term in terms if term != 0]
    if len(terms) == 1:
        return terms[0]
    plain = Add(*terms)
    joined = neat(plain, domain)
    return joined if joined is plain or length(joined) <= max(_SHORT, 3 * length(plain) // 2) else plain


def length(term: Expr) -> int:
    return sum(1 for _ in preorder_traversal(term))


def common_factors(terms: Sequence[Expr]) -> list[Expr]:
    """The factors, numbers apart, that all the terms show."""
    others = [set(Mul.make_args(term)) for term in terms[1:]]
    shared = (factor for factor in Mul.make_args(terms[0]) if all(factor in other for other in others))
    return [factor for factor in shared if not factor.is_Number]


def gathered(terms: Sequence[Expr]) -> Expr:
    """The sum, with a factor that all its terms show taken outside. Each term keeps its rates of exit."""
    terms = [term for term in terms if term != 0]
    shared = common_factors(terms) if terms[1:] else []
    outside = Mul(*(factor for factor in shared if not (factor.is_Pow and factor.base.is_Add)))
    return outside * Add(*(term / outside for term in terms)) if outside != 1 else Add(*terms)


def plainly(condition: Condition, domain: Domain) -> bool:
    """Whether it follows from the signs of the terms, if they are small enough to look into."""
    return is_small(condition.gap) and domain.holds(condition, 0)


def quickly(condition: Condition, context: Context) -> bool:
    """As `plainly`, and by the signs of the coefficients too. It leaves no step."""
    return plainly(condition, context.domain) or (
        is_small(condition.gap) and context.apart().prove(condition, QUICK_PROOF)
    )
