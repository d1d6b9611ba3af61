import pytest

from derive.errors import Unsupported
from derive.numeric.values import exact, show

FAMILIES = ("x_i", "h_i", "g_i", "P_{i,j}", "f(x)", "F(x)")


@pytest.mark.parametrize(
    ("given", "consequence"),
    [
        ((), r"\prod_{k=1}^{20} x_k (x_k - x_{k-1}) \ne 0"),
        (("x_i < 0",), r"\max(x_1, x_2, x_{30}) < 0"),
        (("0 < P_{i,i+1} < 1",), r"0 < P_{3,4} < 1"),
        (("x_i < x_{i+1}",), r"x_1 < x_2 < x_3 < x_4 < x_5"),
        (("h_s + g_s = 1", "h_s > 0", "g_s > 0"), r"0 < h_4 = 1 - g_4 < 1"),
        (("P_{i,i} + P_{i,i+1} = 1",), r"P_{2,3} = 1 - P_{2,2}"),
        ((r"\sum_{i=1}^{n} x_i = 1", "x_i > 0"), r"0 < x_3 = 1 - x_1 - x_2"),
        (("f'(x) < 0", "f(x) > 0"), r"f(-2) > f(5) > 0"),
        (("f(x) + F(x) = 1",), r"f'(2) = -F'(2)"),
    ],
)
def test_made_up_values_meet_the_premises(bench, given, consequence):
    assert bench(*given, functions=FAMILIES).holds(consequence, n=3) is True


@pytest.mark.parametrize("given", ["f'(x) = f(x) + x^7", r"x_i^2 + x_i^3 = 17"])
def test_premises_that_cannot_be_met_refuse_the_value(bench, given):
    with pytest.raises(Unsupported):
        bench(given, functions=FAMILIES).value("f(1) + x_1")


def test_an_unknown_function_has_consistent_derivatives(bench):
    smooth = bench(functions=FAMILIES)
    assert smooth.holds(r"\frac{d}{dy} f(y^2) = 2 y f'(y^2)", y=3)
    assert smooth.holds(r"\int_1^2 f'(t) dt = f(2) - f(1)")
    assert smooth.holds("f(1) = F(1)") is False


def test_the_point_comes_before_made_up_data_even_through_a_definition(bench):
    data = bench(r"T = \sum_{i=1}^{2} x_i^2", functions=FAMILIES)
    assert [data.value("T", x_1=1, x_2=second) for second in (2, 3)] == [5, 10]
    assert data.value(r"\frac{\partial T}{\partial x_j}", j=2, x_2=7) == 14


def test_what_was_made_up_is_listed(bench):
    data = bench("T = x_1 + x_2", functions=FAMILIES)
    total = data.value("T")
    listed = data.evaluator.unknowns(data.read("T + f(1)"), {})
    assert list(listed) == ["x_1", "x_2", "f(x)"]
    assert show(exact(listed["x_1"]) + exact(listed["x_2"])) == show(total)
