"""Limits, derivatives and integrals: values from the standard tables, and near misses."""

import pytest
import sympy

from derive.algebra.conditions import Asymptotic
from derive.algebra.terms import put, symbol
from tests.rules.proving import is_proved, lowered

IMAGINARY = r"i = \sqrt{-1}"

TRUE = [
    (r"\lim_{n \to \infty} n^3 a^n = 0", "n from 0; -1 < a < 1"),
    (r"\lim_{n \to \infty} (1 + x/n)^n = e^x", ""),
    (r"\lim_{n \to \infty} \frac{x^n}{n!} = 0", "n from 0"),
    (r"\lim_{n \to \infty} \frac{p^n}{p^n + q^n} = 1", "p > q; q > 0"),
    (r"\lim_{n \to \infty} \binom{n}{k} (a/n)^k (1 - a/n)^{n-k} = \frac{a^k e^{-a}}{k!}", "k from 0; a > 0"),
    (r"\lim_{n \to \infty} \frac{1}{n^3} \sum_{k=1}^n k^2 = \frac{1}{3}", ""),
    (r"\lim_{x \to 0^+} x^x = 1", ""),
    (r"\lim_{x \to 0} \frac{1}{x^2} = \infty", ""),
    (r"\lim_{x \to 0} x \sin(1/x) = 0", ""),
    (r"\lim_{x \to -\infty} \frac{\sqrt{x^2 + x}}{x} = -1", ""),
    (r"\lim_{h \to 0} \frac{f(x+h) - f(x)}{h} = f'(x)", "any f(x)"),
    (r"\frac{d^n}{dx^n} \frac{1}{1-x} = \frac{n!}{(1-x)^{n+1}}", r"n from 0; x \ne 1"),
    (r"\frac{d^n}{dx^n} \sin x = \sin(x + n\pi/2)", "n from 0"),
    (r"\left. \frac{d^k}{dz^k} \sum_{j=0}^\infty a_j z^j \right|_{z=0} = k! a_k", "k from 0; any a_j"),
    (r"\frac{d}{dx} \sum_{k=0}^\infty a_k (x-c)^k = \sum_{k=1}^\infty k a_k (x-c)^{k-1}", "any a_k"),
    (r"\int_0^\infty (y - kb)^2 \frac{y^{k-1} e^{-y/b}}{b^k \Gamma(k)} dy = kb^2", "k > 0; b > 0"),
    (r"\int_0^\infty \frac{k}{b} (x/b)^{k-1} e^{-(x/b)^k} x \, dx = b \Gamma(1 + 1/k)", "k > 0; b > 0"),
    (r"\int_0^\infty x^{a-1} e^{-x} \ln x \, dx = \Gamma(a) \psi(a)", "a > 0"),
    (r"\int_{-\infty}^\infty \frac{e^{tx - (x-m)^2/(2s^2)}}{\sqrt{2\pi} s} dx = e^{mt + s^2 t^2/2}", "s > 0"),
    (r"\int_{-\infty}^x e^{-t^2} dt = \frac{\sqrt{\pi}}{2} (1 + \operatorname{erf}(x))", ""),
    (r"\int_{-\infty}^\infty \frac{1}{1 + x^2} dx = \pi", ""),
    (r"\int_0^1 \binom{n}{k} p^k (1-p)^{n-k} dp = \frac{1}{n+1}", "k from 0; n from k"),
    (r"\int_0^\infty \frac{1}{(x^2 + a^2)(x^2 + b^2)} dx = \frac{\pi}{2ab(a+b)}", "a > 0; b > 0"),
    (r"\int_0^\infty x^8 e^{-x} \cos x \, dx = 1260", ""),
    (r"\int_0^1 \ln x \, dx = -1", ""),
    (r"\int_{-2}^{-1} \frac{1}{x} dx = -\ln 2", ""),
    (r"\int_2^3 \frac{1}{x^2 - 1} dx = \frac{1}{2} \ln \frac{3}{2}", ""),
    (r"\int_{-r}^r \sqrt{r^2 - x^2} dx = \frac{\pi r^2}{2}", "r > 0"),
    (r"\int_0^{\pi/4} \tan x \, dx = \frac{1}{2} \ln 2", ""),
    (r"\int_0^\infty e^{-st} \sin(at) dt = \frac{a}{s^2 + a^2}", "s > 0"),
    (r"\int_0^\pi \sin(mx) \sin(nx) dx = 0", "m from 1; n from m + 1"),
    (r"\int_0^\infty \int_0^y a b e^{-ax-by} dx \, dy = \frac{a}{a+b}", "a > 0; b > 0"),
    (r"\int_0^t f(u) g(t-u) du = \int_0^t f(t-u) g(u) du", "any f(x); any g(x)"),
    (r"\int_a^b f(x) g'(x) dx = f(b) g(b) - f(a) g(a) - \int_a^b f'(x) g(x) dx", "any f(x); any g(x)"),
    (r"\int_0^{2\pi} \frac{1}{2 + \cos x} dx = \frac{2\pi}{\sqrt{3}}", ""),
    (r"\oint_{|z|=2} \frac{z}{z^2 + 1} dz = 2\pi i", IMAGINARY),
    (r"\oint_{|z|=1} \frac{1}{z-2} dz = 0", IMAGINARY),
    (r"\int \frac{1}{x} dx = \ln|x| + C", ""),
    (r"\Gamma(n + 1/2) = \frac{(2n)!}{4^n n!} \sqrt{\pi}", "n from 0"),
]

FALSE = [
    (r"\lim_{t \to \infty} \frac{e^{3t} + t}{e^{kt} + 1} = \infty", "k > 0"),  # k >= 3
    (r"\lim_{n \to \infty} a^n = 0", r"n from 0; 0 \le a \le 1"),  # a = 1
    (r"\lim_{x \to \infty} \frac{ax + 1}{ax + 2} = 1", ""),  # a = 0
    (r"\lim_{x \to 0} \frac{|x|}{x} = 1", ""),
    (r"\lim_{x \to 0} \frac{1}{x} = \infty", ""),
    (r"\lim_{x \to 1} \lfloor x \rfloor = 1", ""),
    (r"\lim_{x \to \infty} \sin x = 0", ""),
    (r"\frac{d^n}{dx^n} x^2 = 0", "n from 2"),  # n = 2
    (r"\int_{-1}^1 \frac{1}{x^2} dx = -2", ""),
    (r"\int_{-1}^1 \frac{1}{x} dx = 0", ""),
    (r"\int_{-\infty}^\infty x \, dx = 0", ""),
    (r"\int_0^\infty e^{-ax} dx = \frac{1}{a}", "a < 0"),
    (r"\int_0^1 x^a dx = \frac{1}{a+1}", "a < -1"),
    (r"\int_0^\pi \frac{1}{\cos^2 x} dx = 0", ""),  # tan x jumps in the range
    (r"\int_{-1}^b \frac{1}{1 + x^2} dx = -\arctan(1/b) - \frac{\pi}{4}", "b > 0"),  # and so does this
    (r"\int_0^\pi \sin(mx) \sin(nx) dx = 0", "m from 1; n from 1"),  # m = n
    (r"\int_0^{2\pi} e^{ik\theta} d\theta = 0", f"k from 0; {IMAGINARY}"),  # k = 0
    (r"\int_0^{2\pi} e^{ik\theta} d\theta = 0", f"k > 0; {IMAGINARY}"),  # k = 1/2
    (r"\oint_{|z|=1} \frac{1}{z-a} dz = 2\pi i", f"a > 0; {IMAGINARY}"),  # a = 2
    (r"\int \sin x \, dx = \cos x + C", ""),
]


@pytest.mark.parametrize(("statement", "premises"), TRUE)
def test_identities_are_proved(statement, premises):
    assert is_proved(statement, premises)


@pytest.mark.parametrize(("statement", "premises"), FALSE)
def test_near_misses_are_not(statement, premises):
    assert not is_proved(statement, premises)


@pytest.mark.parametrize(
    ("left", "right", "premises", "equivalent"),
    [
        ("n!", r"\sqrt{2\pi n} (n/e)^n", "n from 1", True),
        (r"\binom{2n}{n}", r"\frac{4^n}{\sqrt{\pi n}}", "n from 1", True),
        (r"\sum_{k=1}^n \frac{1}{k}", r"\ln n", "n from 1", True),
        (r"n (1 - (1 + c)(1 - 1/n)^{cn}) + p^{cn}", "n (1 - (1 + c) e^{-c})", "c > 0; 0 < p < 1", True),
        ("n!", "(n/e)^n", "n from 1", False),
        ("n + p^n", "n", "p > 0", False),  # p > 1
        ("an + 1", "an + 2", "", False),  # a = 0
        ("n + j", "n", r"j \ge n", False),  # j cannot stay fixed
    ],
)
def test_asymptotic_equivalence(left, right, premises, equivalent):
    sides, context = lowered(f"({left}, {right})", premises)
    assert context.prove(Asymptotic(*sides, symbol("n"))) == equivalent


@pytest.mark.parametrize(
    ("text", "values"),
    [
        (r"\lim_{t \to \infty} \frac{e^{3t} + t}{e^{at} + 1}", {2: sympy.oo, 3: 1, 4: 0}),
        (r"\int_0^1 e^{ax} dx", {0: 1, 1: sympy.E - 1}),
    ],
)
def test_an_answer_that_depends_on_a_parameter_is_given_by_cases(text, values):
    term, context = lowered(text, r"a \ge 0")
    answer = context.solve(term)
    assert {a: context.tidy(put(answer, {symbol("a"): a})) for a in values} == values
