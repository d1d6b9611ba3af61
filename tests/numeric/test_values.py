from fractions import Fraction

import pytest
from flint import acb, arb

from derive.errors import LimitError, Undefined, Unsupported
from derive.numeric.values import Matrix, Vector, cells, compare, exact, same, show, to_fraction

EXACT = [
    (r"\frac{2}{3} + 2 (1 - 1/3)^2", "14/9"),
    (r"0.1 + 0.2", "3/10"),
    (r"\sqrt{49/4} + 8^{2/3} + \sqrt[3]{-27}", "9/2"),
    (r"0^0 + (-1)^{10^{40} + 1} + 1^{\pi}", "1"),
    (r"\binom{7}{3} + \binom{3}{5} + \binom{3}{-1} + \binom{-2}{3}", "31"),
    (r"\binom{1/2}{2}", "-1/8"),
    (r"5! / \Gamma(4)", "20"),
    (r"\log_2 8 + \ln 1 + \exp(0) + \cos 0", "5"),
    (r"\lfloor \pi \rfloor + \lceil -7/2 \rceil + |-2| + \min(3, 1/2, 2) + \max(1, 4)", "13/2"),
    (r"\sum_{k=1}^{100} k + \sum_{k=3}^{2} k + \prod_{k=3}^{2} k", "5051"),
    (r"\sum_k \binom{5}{k+2}", "32"),
    (r"\sum_{k=0}^{\infty} \binom{40}{k}", str(2**40)),
    (r"\begin{pmatrix} 1 & 1 \\ 1 & 0 \end{pmatrix}^{10}", "[89, 55; 55, 34]"),
    (r"\begin{pmatrix} 2 & 1 \\ 0 & 4 \end{pmatrix}^{-1}", "[1/2, -1/8; 0, 1/4]"),
    (r"\begin{vmatrix} 1 & 2 \\ 3 & 4 \end{vmatrix}", "-2"),
    (
        r"\begin{pmatrix} \begin{pmatrix} 1 & 2 \\ 3 & 4 \end{pmatrix} & 0 \\ 0 & 5 \end{pmatrix}",
        "[1, 2, 0; 3, 4, 0; 0, 0, 5]",
    ),
    (r"(1, 2, 3)^2 - 2 \cdot (1, 2, 3)", "(-1, 0, 3)"),
    (r"\sqrt{-4}", "2i"),
    (r"\sqrt{2}", "1.414213562"),
    (r"(2/3)^{50}", "1.568328545e-9"),
    (r"(1 - 1/10^{30})^{2 \cdot 10^{30}}", "0.1353352832"),
    (r"e^{200} + 1 - e^{200}", "1"),
]


@pytest.mark.parametrize(("text", "shown"), EXACT)
def test_value(bench, text, shown):
    assert show(bench().value(text)) == shown


@pytest.mark.parametrize(
    ("text", "error"),
    [
        (r"1/(x - 2)", Undefined),
        (r"(1 - x - x)!", Undefined),
        (r"\ln(1 - x)", Undefined),
        (r"\sqrt{-x}", Undefined),
        (r"(-8)^{1/3}", Undefined),
        (r"\sum_{k=0}^{x/3} k", Undefined),
        (r"\infty - \infty", Undefined),
        (r"\begin{pmatrix} 1 & 2 \\ 2 & 4 \end{pmatrix}^{-1}", Undefined),
        (r"\begin{pmatrix} 1 & 2 \\ 2 & 4 \end{pmatrix} + 1", Unsupported),
        (r"1/\sin \pi", Unsupported),
        (r"\lfloor (\sqrt{2})^2 \rfloor", Unsupported),
        (r"x + y", Unsupported),
        (r"9^{9^{9^9}}", LimitError),
        (r"(10^{10})!", LimitError),
        (r"\sum_{k=0}^{10^{12}} k", LimitError),
    ],
)
def test_refusal(bench, text, error):
    with pytest.raises(error):
        bench().value(text, x=2)


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        (r"\sin^2 x + \cos^2 x = 1", True),
        (r"\sin \pi = 0", True),
        (r"e^{-1000} = 0", False),
        (r"\pi = 3.14159265358979323846264338327950288", False),
        (r"\sqrt{x}^2 < x", None),
        (r"\sqrt{x}^2 \le x", True),
        (r"\sqrt{x}^2 \ne x", None),
        (r"1 + e^{-10^5} > 1", None),
        (r"1 < x < 2", False),
        (r"x \in (1, 2]", True),
        (r"x/4 \in \mathbb{Z}", False),
        (r"x = 2, \quad x^2 = 5", False),
        (r"x = 5 \text{ for } x > 3", True),
        (r"x > 1 \implies x > 3", False),
        (r"(1 \pm x)^2 = 5 \pm 4", True),
        (r"(1 \pm x)^2 = 5 \mp 4", False),
        (r"x \approx 2", None),
        (r"x < \infty", True),
    ],
)
def test_holds(bench, text, answer):
    assert bench().holds(text, x=2) is answer


def test_a_wide_ball_is_neither_the_same_nor_different():
    wide = acb(arb(1, 1e-6))
    assert (same(wide, exact(1)), compare(wide, exact(1))) == (None, None)
    assert (same(wide, exact(2)), compare(wide, exact(2))) == (False, -1)
    assert same(acb(arb(0, 1e-15)), exact("1/100000000000000000000")) is None


def test_a_name_may_be_defined_as_the_imaginary_unit(bench):
    assert bench(r"j = \sqrt{-1}").holds(r"e^{j x} = \cos x + j \sin x", x=2)


def test_a_list_is_a_row_or_a_column():
    one, two = exact(1), exact(2)
    assert same(Vector([one, two]), Matrix([[one], [two]]))
    assert same(Vector([one, two]), Matrix([[two, one]])) is False
    assert same(Vector([one, two]), Vector([one])) is None
    assert list(cells(Matrix([[one], [two]]))) == [((1, 1), one), ((2, 1), two)]
    assert to_fraction(exact("-0.25")) == Fraction(-1, 4)
