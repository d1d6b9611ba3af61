"""Terms seen as polynomials in some of their parts."""

from __future__ import annotations

from collections.abc import Sequence

from sympy import Add, Expr, Mul, S

from derive.algebra.domain import Domain
from derive.algebra.ratios import Poly, Ratio, to_expr
from derive.algebra.terms import Bound, Coefficients, Packed, put
from derive.errors import Unsupported

MOST_UNPACKED = 300  # terms


def by_degrees(poly: Poly, places: Sequence[int]) -> dict[tuple[int, ...], Poly]:
    """The coefficient of each monomial in some of the variables."""
    parts: dict[tuple[int, ...], dict[tuple[int, ...], object]] = {}
    for powers, number in poly.terms():
        rest = tuple(0 if place in places else power for place, power in enumerate(powers))
        parts.setdefault(tuple(int(powers[place]) for place in places), {})[rest] = number
    return {degrees: poly.context().from_dict(part) for degrees, part in parts.items()}


def monomials(term: Expr, parts: Sequence[Expr], domain: Domain) -> dict[tuple[int, ...], Expr]:
    """The factored coefficient of each product of powers of the parts, which may be any subterms."""
    stand_ins = [Bound(f"#{place}", real=True) for place in range(len(parts))]
    term = put(term, dict(zip(parts, stand_ins, strict=True)))
    field = domain.field(term, *stand_ins)
    ratio = field.ratio(term)
    places = [field.generators.index(part) for part in stand_ins if part in field.generators]
    others = (other for place, other in enumerate(field.generators) if place not in places)
    tangled = any(not other.free_symbols.isdisjoint(stand_ins) for other in others)
    if tangled or any(ratio.bottom.degrees()[place] for place in places):
        raise Unsupported("the recurrence is not linear with polynomial coefficients")
    found = by_degrees(ratio.top, places)
    return {powers: field.factored(Ratio.of(part, ratio.bottom)) for powers, part in found.items()}


def linear_form(term: Expr, parts: Sequence[Expr], domain: Domain) -> tuple[dict[Expr, Expr], Expr]:
    """The non-zero coefficient of each part, and what is left over."""
    found = monomials(term, parts, domain)
    if any(sum(powers) > 1 for powers in found):
        raise Unsupported("the recurrence is not linear")
    slopes = {parts[powers.index(1)]: value for powers, value in found.items() if any(powers)}
    return slopes, found.get((0,) * len(parts), S.Zero)


def as_term(poly: Poly, values: Sequence[Expr]) -> Expr:
    return Packed(Coefficients(poly), *values) if len(poly) > MOST_UNPACKED else to_expr(poly, values)


def compact(term: Expr, domain: Domain) -> Expr:
    """The normal form, packed if it is long."""
    if term.is_Atom:
        return term
    field = domain.field(term)
    ratio = field.ratio(term)
    return as_term(ratio.top, field.generators) / as_term(ratio.bottom, field.generators)


def size(term: Expr) -> int:
    return 1 + sum(map(size, term.args))


def signed_product(term: Expr, domain: Domain) -> Expr:
    """The term factored as a person would: 1 - p for p - 1, and 1 - 1/n for (n - 1)/n."""
    number, factors = domain.factors(term)
    counts = dict(factors)
    found = []
    for factor, count in factors:
        over = next((part for part in Add.make_args(factor) if 0 < count <= -counts.get(part, 0)), None)
        if over is not None and over.is_Symbol and len(factor.args) == 2 and factor.is_Add:
            counts[over] += count
            found.append((1 + (factor - over) / over) ** count)
        elif factor.is_Add and factor.as_coeff_Add()[0] < 0:
            number *= (-1) ** abs(count)
            found.append((-factor) ** count)
        elif not factor.is_Symbol:
            found.append(factor**count)
    return Mul(number, *found, *(factor**count for factor, count in counts.items() if factor.is_Symbol))
