"""The Gamma, Beta and Gaussian integrals, each under the conditions in which it converges."""

from __future__ import annotations

from sympy import Add, Expr, S, Symbol, exp, factorial2, gamma, log, sqrt

from derive.algebra.conditions import All, Less
from derive.algebra.domain import Domain
from derive.algebra.terms import Inert, Integral, put, subterms
from derive.rules.calculus.integrals import with_divisors
from derive.rules.engine import Change, Context, rewrite
from derive.rules.sums.shapes import from_powers, multiplied_out, polynomial, powers, separate
from derive.rules.sums.values import is_finite


def _factors(body: Expr, x: Symbol, domain: Domain) -> tuple[Expr, Expr, dict[Expr, Expr]] | None:
    """The body as a constant, times e to an exponent, times other bases to exponents that are free of x."""
    constant, moving = separate(body, x)
    if any(x in part.free_symbols for part in subterms(moving, Inert)):
        return None
    exponent, others = S.Zero, {}
    for base, height in powers(moving).items():
        if x not in base.free_symbols:
            if domain.sign(base) != 1:
                return None
            exponent += height * log(base)
        elif x in height.free_symbols:
            return None
        elif base != 1:
            others[base] = height
    return constant, exponent, others


def _as_power_of(distance: Expr, others: dict[Expr, Expr], x: Symbol, domain: Domain) -> tuple[Expr, Expr]:
    """Take out of `others` the positive multiples of `distance`; return their constant and their exponent."""
    constant, total = S.One, S.Zero
    for base in list(others):
        scale = domain.normal(base / distance)
        if x not in scale.free_symbols and (domain.sign(scale) == 1 or domain.is_integer(others[base])):
            height = others.pop(base)
            constant, total = constant * scale**height, total + height
    return constant, total


@rewrite("Gamma integral", Integral, "solve", cost=30)
def gamma_integral(term: Integral, context: Context) -> Change | None:
    """Over x > 0, x^(s-1) exp(-b x^p) integrates to Gamma(s/p) / (|p| b^(s/p)), for b, s/p > 0."""
    if term.high is not S.Infinity or term.low.is_infinite:
        return None
    x, domain = term.variable, with_divisors(term, context).domain
    positive = domain.inside(term).assuming(Less(0, x))
    if (found := _factors(term.at(x + term.low), x, positive)) is None:
        return None
    constant, exponent, others = found
    scale, height = _as_power_of(x, others, x, positive)
    parts = multiplied_out(exponent, x)
    constant *= scale * exp(parts.pop(S.One, S.Zero))
    if others or len(parts) != 1:
        return None
    ((moving, rate),) = parts.items()
    inner = powers(moving)
    stretch, p = _as_power_of(x, inner, x, positive)
    sign = None if inner or x in p.free_symbols else domain.sign(p)
    if not sign:
        return None
    b, shape = domain.factored(-rate * stretch), domain.expanded((height + 1) / p)
    if not domain.holds(converges := All(Less(0, b), Less(0, shape))):
        return None
    return Change(from_powers(powers(constant * b**-shape)) * gamma(shape) / (sign * p), (converges,))


@rewrite("Beta integral", Integral, "solve", cost=45)
def beta_integral(term: Integral, context: Context) -> Change | None:
    """The integral of (x-l)^(a-1) (h-x)^(b-1) from l to h is (h-l)^(a+b-1) B(a, b), for a, b > 0."""
    x, domain = term.variable, with_divisors(term, context).domain
    if not is_finite(term) or (found := _factors(term.body, x, domain)) is None:
        return None
    constant, exponent, others = found
    (left, a), (right, b) = (_as_power_of(d, others, x, domain) for d in (x - term.low, term.high - x))
    converges = All(Less(term.low, term.high), Less(0, a + 1), Less(0, b + 1))
    if exponent != 0 or others or not domain.holds(converges):
        return None
    beta = gamma(a + 1) * gamma(b + 1) / gamma(a + b + 2)
    return Change(constant * left * right * (term.high - term.low) ** (a + b + 1) * beta, (converges,))


@rewrite("Gaussian integral", Integral, "solve", cost=30)
def gaussian_integral(term: Integral, context: Context) -> Change | None:
    """Complete the square. The moment of order 2j of exp(-a u^2) is sqrt(pi/a) (2j-1)!!/(2a)^j, for a > 0."""
    if (term.low, term.high) != (S.NegativeInfinity, S.Infinity):
        return None
    x, domain = term.variable, with_divisors(term, context).domain
    if (found := _factors(term.body, x, domain)) is None:
        return None
    constant, exponent, others = found
    square = polynomial(exponent, x, domain)
    if square is None or max(square) != 2 or not domain.holds(converges := Less(0, -square[2])):
        return None
    a = -square[2]
    centre = domain.normal(square.get(1, S.Zero) / (2 * a))
    factor = polynomial(put(from_powers(others), {x: x + centre}), x, domain)
    if factor is None:
        return None
    even = {power: value for power, value in factor.items() if power % 2 == 0}
    moments = Add(*(value * factorial2(power - 1) / (2 * a) ** (power // 2) for power, value in even.items()))
    peak = domain.expanded(put(exponent, {x: centre}))
    return Change(constant * sqrt(S.Pi / a) * exp(peak) * moments, (converges,))
