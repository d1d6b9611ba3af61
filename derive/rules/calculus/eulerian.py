"""The Gamma, Beta and Gaussian integrals, each under the conditions in which it converges."""

from __future__ import annotations

from sympy import Add, Expr, S, Symbol, exp, factorial, factorial2, gamma, log, polygamma, sqrt

from derive.algebra.conditions import All, AtMost, Less, Whole
from derive.algebra.domain import Domain
from derive.algebra.terms import Inert, Integral, Sum, fresh, put, subterms
from derive.rules.calculus.integrals import with_divisors
from derive.rules.engine import Change, Context, rewrite
from derive.rules.sums.shapes import from_powers, linear, multiplied_out, polynomial, powers, separate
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
    logs = others.pop(log(x), S.Zero)
    if others or len(parts) != 1 or logs not in (0, 1):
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
    value = from_powers(powers(constant * b**-shape)) * gamma(shape) / (sign * p)
    # A factor ln x is the derivative in s.
    return Change(value * ((polygamma(0, shape) - log(b)) / p) ** logs, (converges,))


@rewrite("Erlang integral", Integral, "solve", cost=50)
def erlang_integral(term: Integral, context: Context) -> Change | None:
    """Over x > t, x^n e^{-bx} integrates to n!/b^(n+1) times the Poisson probability of at most n."""
    x, domain = term.variable, with_divisors(term, context).domain
    if term.low.is_infinite or (found := _factors(term.body, x, domain)) is None:
        return None
    constant, exponent, others = found
    scale, n = _as_power_of(x, others, x, domain)
    line = linear(exponent, x, domain)
    if others or line is None or not domain.holds(needs := All(Whole(n), AtMost(0, n), Less(line[0], 0))):
        return None
    b, k = -line[0], fresh("k", [term])

    def tail(t: Expr) -> Expr:
        return S.Zero if t is S.Infinity else exp(-b * t) * Sum((b * t) ** k / factorial(k), k, 0, n)

    whole = constant * scale * exp(line[1]) * factorial(n) / b ** (n + 1)
    return Change(whole * ((tail(term.low) if term.low != 0 else 1) - tail(term.high)), (needs,))


@rewrite("Beta integral on a half-line", Integral, "solve", cost=35)
def beta_prime_integral(term: Integral, context: Context) -> Change | None:
    """Over x > 0, x^(s-1) (c + d x^p)^-t integrates to c^-t (c/d)^a B(a, t - a)/p, with 0 < a = s/p < t."""
    x, domain = term.variable, with_divisors(term, context).domain
    if term.high is not S.Infinity or term.low not in (0, S.NegativeInfinity):
        return None
    if (found := _factors(term.body, x, domain)) is None or found[1] != 0:
        return None
    constant, _, others = found
    height = others.pop(x, S.Zero)
    if len(others) != 1 or (term.low != 0 and term.at(-x) != term.body):
        return None
    ((base, exponent),) = others.items()
    parts = polynomial(base, x, domain)
    if parts is None or len(parts) != 2 or 0 not in parts:
        return None
    p = max(parts)
    c, d, a = parts[0], parts[p], (height + 1) / p
    if not domain.holds(converges := All(Less(0, c), Less(0, d), Less(0, a), Less(a, -exponent))):
        return None
    beta = gamma(a) * gamma(-exponent - a) / gamma(-exponent)
    halves = 1 if term.low == 0 else 2
    return Change(halves * constant * c**exponent * (c / d) ** a * beta / p, (converges,))


@rewrite("logarithmic substitution", Integral, "solve", cost=35)
def substitute_exponential(term: Integral, context: Context) -> Change | None:
    """With x = e^u, a log-normal integral becomes a Gaussian one."""
    x = term.variable
    if (term.low, term.high) != (0, S.Infinity) or not powers(term.body).get(S.Exp1, S.Zero).has(log(x)):
        return None
    found = powers(term.body)
    rise = (found.pop(x, S.Zero) + 1) * x
    body = put(from_powers(found), {log(x): x, x: exp(x)}) * exp(rise)
    return Change(Integral(body, x, S.NegativeInfinity, S.Infinity))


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
