from collections import Counter
from fractions import Fraction
from itertools import product

import pytest

from derive.errors import LimitError, Undefined
from derive.numeric.values import exact, show, to_fraction

OCCUPANCY = (
    r"G_0(u) = 1",
    r"G_{i+1}(u) = \frac{u(1-u)}{n} \frac{d}{du} G_i(u) + u G_i(u), \quad i \ge 0",
)


@pytest.mark.parametrize("balls", range(7))
def test_differential_recurrence_against_enumeration(bench, balls):
    counts = Counter(len(set(boxes)) for boxes in product(range(3), repeat=balls))
    occupancy = bench(*OCCUPANCY)
    pgf = sum(Fraction(ways, 3**balls) * 2**filled for filled, ways in counts.items())
    assert to_fraction(occupancy.value("G_i(2)", i=balls, n=3)) == pgf
    mean = sum(Fraction(ways * filled, 3**balls) for filled, ways in counts.items())
    assert to_fraction(occupancy.value("G_i'(1)", i=balls, n=3)) == mean
    assert to_fraction(occupancy.value("coeff(G_i(u), u, 2)", i=balls, n=3)) == Fraction(counts[2], 3**balls)


def test_a_deep_recurrence_needs_no_deep_stack(bench):
    assert bench("a_0 = 0", "a_{k+1} = a_k + 2k + 1").value("a_m", m=9000) == 9000**2


def test_the_memo_tells_parameters_and_hidden_definitions_apart(bench):
    powers = bench("q = 1 - p", "r = 2q", "a_0 = 1", "a_{k+1} = r a_k")
    assert [powers.value("a_3", p=p) for p in (0, -1)] == [8, 64]
    assert powers.value("a_3", p=0, q=5) == 1000
    assert powers.value(r"\sum_{p=2}^{3} a_1", p=0) == -6
    assert powers.value(r"\frac{\partial}{\partial q} a_2", p=0) == 8


def test_functional_recurrence(bench):
    assert show(bench("G_0(s) = s", "G_{m+1}(s) = G_m((s+2)/3)").value("G_3(0)")) == "26/27"


@pytest.mark.parametrize(
    ("given", "text", "error"),
    [
        (("a_0 = 1", "a_{k+1} = 2 a_k"), "a_{-3}", Undefined),
        (("a_0 = 1", "a_{k+2} = 2 a_k"), "a_7", Undefined),
        (("a_0 = 1", "a_{k+1} = 2 a_k"), "a_{1/2}", Undefined),
        (("a_0 = 1", "a_{k+1} = 2 a_k"), "a_{10^9}", LimitError),
        (("a_0 = 1", "a_k = a_{k+1} - 1"), "a_1", LimitError),
        (("a_0 = 2", "a_{k+1} = a_k^2"), "a_{60}", LimitError),
    ],
)
def test_a_recurrence_with_no_value(bench, given, text, error):
    with pytest.raises(error):
        bench(*given).value(text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"\frac{d^3}{dx^3} x^5", "240"),
        (r"\frac{d^y}{dx^y} \frac{1}{1-x}", "6"),
        (r"\frac{\partial^2}{\partial x \partial y} x^2 y^3", "108"),
        (r"\frac{d}{dx} \left( x \frac{d}{dx} x^3 \right)", "36"),
        (r"\frac{d}{dx} h(x^2, x)", "64"),
        (r"\frac{d}{dx} h(y, x)", "24"),
        (r"\frac{d}{dx} \ln(x^2 + 1)", "4/5"),
        (r"\frac{d^2}{dx^2} \arctan x", "-4/25"),
        (r"coeff(\frac{1 - \sqrt{1 - 4z}}{2z}, z, 5)", "42"),
        (r"coeff(\tan z, z, 5)", "2/15"),
        (r"coeff((1 + z + w)^4, z, 1, w, 2)", "12"),
        (r"coeff(\sum_{k=0}^{\infty} k! z^k, z, 4)", "24"),
        (r"\frac{d}{dx} \det \begin{pmatrix} x & 1 & 0 \\ 0 & x & 1 \\ 1 & 0 & x \end{pmatrix}", "12"),
    ],
)
def test_derivative(bench, text, expected):
    # h(x, y) = 2xy^2
    calculus = bench(r"h(x, y) = \frac{\partial}{\partial x} (x^2 y^2)")
    assert calculus.value(text, x=2, y=3) == exact(expected)


def test_no_derivative_at_a_corner(bench):
    with pytest.raises(Undefined):
        bench().value(r"\frac{d}{dx} |x|", x=0)


def test_a_derivative_is_one_sided_only_where_no_other_clause_takes_over(bench):
    assert bench(r"G(u) = u^3, \quad 0 \le u \le 1").value("G'(1)") == 3
    with pytest.raises(Undefined):
        bench(r"G(u) = u, \quad u \ge 0", r"G(u) = -u, \quad u < 0").value("G'(0)")


def test_time_derivative_follows_the_model(bench):
    assert bench("S' = -b S I", "I' = b S I - g I", "N = S + I").value("N'", S=2, I=3, b=5, g=7) == -21
