"""Products with symbolic limits: as powers, factorials and telescoping quotients, and their logarithms."""

from __future__ import annotations

import sympy
from sympy import Expr, Mul, S, binomial, factorial

from derive.algebra.conditions import Less, Unequal, Whole
from derive.algebra.domain import Domain
from derive.algebra.terms import Limit, Product, Sum, fresh, put, subterms
from derive.rules.engine import Change, Context, rewrite
from derive.rules.sums.ranges import has_whole_limits, over, unless_empty, unless_reversed
from derive.rules.sums.shapes import from_powers, linear, neat, powers, separate
from derive.rules.sums.summands import is_explicit
from derive.rules.sums.values import is_defined, is_finite


@rewrite("telescoping product", Product, "solve", cost=25)
def telescope_product(term: Product, context: Context) -> Change | None:
    """The factors are G(k+1)/G(k), so all cancels but the two ends. A divisor cancels, so it is not zero."""
    if not is_finite(term):
        return None
    k, inside = term.variable, context.domain.inside(term)
    found = powers(_factored(term, inside))
    for base, exponent in found.items():
        if k not in base.free_symbols or not exponent.is_Integer:
            continue
        following = put(base, {k: k + 1})
        opposite = (other for other, power in found.items() if power == -exponent)
        if (
            partner := next((other for other in opposite if inside.vanishes(other - following)), None)
        ) is not None:
            ends = (put(base, {k: term.low}) / put(base, {k: term.high + 1})) ** exponent
            rest = from_powers({other: found[other] for other in found if other not in (base, partner)})
            guard = unless_reversed if is_defined(ends, context.domain) else unless_empty
            return Change(guard(term, ends * term.with_body(rest), context.domain))
    return None


def _factored(term: Product, inside: Domain) -> Expr:
    """The body in factors, if that brings in no pole."""
    factored = neat(term.body, inside) if is_explicit(term) else term.body
    return factored if factored == term.body or is_defined(factored, inside) else term.body


@rewrite("factorials", Product, "solve", cost=30)
def multiply_linear_factors(term: Product, context: Context) -> Change | None:
    """(a + 1)(a + 2)...(a + n) is (a + n)!/a!, and it is n! C(a + n, n) even when a factor may be zero."""
    domain = context.domain
    line = linear(term.body, term.variable, domain) if is_finite(term) and is_explicit(term) else None
    if line is None or line[0] == 0 or not domain.holds(Unequal(line[0], 0)):
        return None
    if not has_whole_limits(term, domain):
        return None
    slope, offset = line
    count, shift = term.high - term.low + 1, domain.normal(offset / slope)
    if slope.could_extract_minus_sign():
        slope, least, most = -slope, -shift - term.high, -shift - term.low
    else:
        least, most = shift + term.low, shift + term.high
    known = domain if unless_reversed(term, S.Zero, domain) == 0 else domain.assuming(Less(0, count))
    value = slope**count * _consecutive(domain.expanded(least), domain.expanded(most), count, known)
    return Change(unless_reversed(term, value, domain))


def _consecutive(least: Expr, most: Expr, count: Expr, domain: Domain) -> Expr:
    if domain.holds(Less(0, least)):
        if domain.holds(Whole(least - S.Half)):
            return _odd_halves(most + S.Half) / _odd_halves(least - S.Half)
        return factorial(most) / factorial(least - 1)
    if domain.holds(Less(most, 0)):
        return S.NegativeOne**count * factorial(-least) / factorial(-most - 1)
    return factorial(count) * binomial(most, count, evaluate=False)


def _odd_halves(count: Expr) -> Expr:
    """(1/2)(3/2)... with that many factors."""
    return factorial(2 * count) / (4**count * factorial(count))


@rewrite("product of factors", Product, "solve", cost=40)
def split_product(term: Product, context: Context) -> Change | None:
    """Multiply each factor of the term on its own. A power with a fixed base gives a sum of exponents."""
    if not is_finite(term) or term.variable not in term.body.free_symbols:
        return None
    k, inside = term.variable, context.domain.inside(term)
    constant, moving = separate(_factored(term, inside), k)
    found = powers(moving)
    parts = [_of_power(term, base, exponent, inside) for base, exponent in found.items()]
    value = Mul(*parts) if constant == 1 else Mul(term.with_body(constant), *parts)
    if isinstance(value, Product):
        return None
    outside = [part for pair in found.items() for part in pair if k not in part.free_symbols]
    defined = all(is_defined(part, context.domain) for part in outside)
    return Change(value if defined else unless_empty(term, value, context.domain))


def _of_power(term: Product, base: Expr, exponent: Expr, inside: Domain) -> Expr:
    k = term.variable
    if inside.is_integer(exponent) or inside.sign(base) == 1:
        if k not in exponent.free_symbols:
            return term.with_body(base) ** exponent
        if k not in base.free_symbols:
            return base ** Sum(exponent, k, term.low, term.high)
    return term.with_body(base**exponent)


@rewrite("logarithm of a product", sympy.log, "solve")
def log_of_product(term: Expr, context: Context) -> Change | None:
    """The logarithm of a product of positive factors is the sum of their logarithms."""
    for product, exponent in powers(term.args[0]).items():
        if not (isinstance(product, Product) and is_finite(product) and context.domain.is_real(exponent)):
            continue
        if context.domain.inside(product).holds(positive := Less(0, product.body)):
            rest = sympy.log(term.args[0] / product**exponent)
            return Change(rest + exponent * Sum(sympy.log(product.body), *product.args[1:]), (positive,))
    return None


@rewrite("sum of logarithms", Sum, "solve", cost=45)
def sum_logarithms(term: Sum, context: Context) -> Change | None:
    """A sum of logarithms of positive terms, where their product has a closed form."""
    if not (isinstance(term.body, sympy.log) and is_finite(term) and is_explicit(term)):
        return None
    if not context.domain.inside(term).holds(positive := Less(0, term.body.args[0])):
        return None
    product = context.solve(Product(term.body.args[0], *term.args[1:]))
    return None if subterms(product, Product) else Change(sympy.log(product), (positive,))


@rewrite("infinite product", Product, "solve", cost=50)
def limit_of_partial_products(term: Product, context: Context) -> Change | None:
    if term.high is not S.Infinity or term.low.is_infinite:
        return None
    n = fresh("n", [term, term.variable])
    value = context.solve(Limit(over(term, term.low, n), n, S.Infinity, 0, 1))
    return None if value.has(Limit, S.Infinity, S.NegativeInfinity) else Change(value)
