import pytest

from derive.latex.transliteration import transliterate


@pytest.mark.parametrize(
    ("latex", "text"),
    [
        (r"\frac{1}{(a+b)(c+d)}", "1/((a+b)(c+d))"),
        (r"\frac{1}{n(n+1)}", "1/(n(n+1))"),
        (r"\frac{1}{(a+b)^2}", "1/(a+b)²"),
    ],
)
def test_a_denominator_of_several_factors_is_bracketed(latex, text):
    assert transliterate(latex)[0] == text
