import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Abs, I, Rational, binomial, cos, exp, factorial, gamma, log, pi, sin, sqrt

from derive.algebra.conditions import AtMost, Equal, Less, Unequal, Whole
from derive.algebra.domain import Domain
from derive.algebra.terms import Sum, differentiate, fresh, put, symbol
from derive.errors import Undefined

x, y, n, k, m, p = map(symbol, "xynkmp")
DOMAIN = Domain(
    [Less(0, x), Whole(n), Whole(k), Whole(m), AtMost(0, k), AtMost(k, n), Less(0, p), Less(p, 1)]
)


@pytest.mark.parametrize(
    "zero",
    [
        (x + y) ** 2 - x**2 - 2 * x * y - y**2,
        sqrt(9 / x) - 3 / sqrt(x),
        (1 - 1 / n) ** (k + 1) - (n - 1) ** k * (n - 1) / n ** (k + 1),
        binomial(n + 1, k + 1) - binomial(n, k) - binomial(n, k + 1),
        factorial(n + 2) - (n + 1) * (n + 2) * factorial(n),
        gamma(x + 2) - x * (x + 1) * gamma(x),
        sin(y) ** 2 + cos(y) ** 2 - 1,
        exp(2 * pi * I * m) - 1,
        cos(pi * m) - (-1) ** m,
        log(x * p) - log(x) - log(p),
        4**y - 2 ** (2 * y),
        exp(y * log(x)) - x**y,
        (p * (1 - p)) ** y - p**y * (1 - p) ** y,
        sqrt(y**2 + 2 * y + 1) - Abs(y + 1),
    ],
    ids=str,
)
def test_identities_vanish(zero):
    assert DOMAIN.vanishes(zero)


@pytest.mark.parametrize(
    "not_zero",
    [
        sqrt(y**2) - y,
        sqrt(y * (y - 1)) - sqrt(y) * sqrt(y - 1),
        log(y**2) - 2 * log(y),
        exp(2 * pi * I * y) - 1,
        (y**2) ** p - y ** (2 * p),
        (-1) ** (2 * y) - 1,
        binomial(m, m, evaluate=False) - 1,  # 0 at m = -1
        sympy.Pow(0, k, evaluate=False),  # 1 at k = 0
    ],
    ids=str,
)
def test_what_needs_a_condition_does_not_vanish(not_zero):
    assert not DOMAIN.vanishes(not_zero)


@pytest.mark.parametrize(
    ("condition", "follows"),
    [
        (Less(0, n - k + 1), True),
        (Less(0, n), False),
        (Less(p**2, p), True),
        (AtMost(2 * x * y, x**2 + y**2), True),
        (Less(0, y**2), False),
        (Unequal(2 * m, 1), True),
        (Less(0, sqrt(y) + 1), False),
        (AtMost(0, (y + I) ** 2), False),
        (Less(0, exp(y) + binomial(n, k)), True),
        (Less(pi, Rational(22, 7)), True),
    ],
    ids=str,
)
def test_what_follows_from_the_domain(condition, follows):
    assert DOMAIN.holds(condition) is follows


def test_a_side_relation_is_not_divided_by_what_may_be_zero():
    domain = Domain([Equal(x * y, x)])
    assert not domain.is_zero(y - 1)
    assert domain.assuming(Less(0, x)).is_zero(y - 1)


def test_a_denominator_that_is_always_zero_is_undefined():
    with pytest.raises(Undefined):
        DOMAIN.vanishes(y / ((x + 1) ** 2 - x**2 - 2 * x - 1))


def test_substitution_does_not_capture():
    j = fresh("j")
    total = put(Sum(j * x, j, 1, 3), {x: j})
    assert total.variable != j
    assert total.at(2) == 2 * j


LEAVES = st.sampled_from([x, y, p, k, sympy.S(2), Rational(-1, 3), 1 - p, x - y])
TERMS = st.recursive(
    LEAVES,
    lambda inner: st.one_of(
        st.builds(sympy.Add, inner, inner),
        st.builds(sympy.Mul, inner, inner),
        st.builds(
            sympy.Pow, inner, st.sampled_from([-1, 2, Rational(1, 2), Rational(-3, 2), k, k - 1, y, 2 * p])
        ),
        st.builds(lambda function, term: function(term), st.sampled_from([exp, log, Abs, sin]), inner),
    ),
    max_leaves=6,
)
POINTS = [
    {x: Rational(7, 5), y: Rational(-9, 4), p: Rational(2, 7), k: 3, n: 4},
    {x: Rational(1, 6), y: Rational(5, 3), p: Rational(6, 7), k: 2, n: 2},
]


def at(term, point):
    return complex(term.xreplace({key: sympy.S(value) for key, value in point.items()}).evalf(30))


@settings(max_examples=150, derandomize=True, deadline=None)
@given(TERMS)
def test_a_normal_form_has_the_value_and_the_sign_of_its_term(term):
    try:
        normal, sign = DOMAIN.normal(term), DOMAIN.sign(term)
    except Undefined:
        return
    for point in POINTS:
        value = at(term, point)
        if abs(value) < 1e100:
            assert at(normal, point) == pytest.approx(value, rel=1e-9, abs=1e-20)
            assert sign is None or value == pytest.approx(sign * abs(value), abs=1e-20)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(TERMS.filter(lambda term: not term.has(Abs, sympy.re, sympy.zoo, sympy.nan)))
def test_derivatives_agree_with_sympy(term):
    assert at(differentiate(term, x), POINTS[0]) == pytest.approx(at(term.diff(x), POINTS[0]), nan_ok=True)
