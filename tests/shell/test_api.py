import pytest
import sympy

import derive


def test_every_public_name_is_there_and_documented():
    assert all(
        getattr(derive, name).__name__ == name and getattr(derive, name).__doc__ for name in derive.__all__
    )


def test_a_query_is_a_sympy_object_in_plain_symbols(toy):
    p, u = sympy.symbols("p u")
    value = derive.query("G_2(u)", paper=derive.load(toy)).subs(sympy.Symbol("q"), 1 - p)
    assert sympy.expand(value - (1 - p + p * u) ** 2) == 0


def test_verify_and_the_reviewed_findings(toy):
    audit = derive.verify(toy, only="1")
    assert [(result.id, result.verdict) for result in audit.claims] == [("1:a", "proved"), ("1:b", "wrong")]
    assert derive.unreviewed(audit, ".checks") == ("toy (1:b) is wrong, and has not been reviewed",)
    assert "2pqu" in audit.findings[0]._repr_latex_()


def test_bad_input_raises_our_own_error():
    with pytest.raises(derive.InputError):
        derive.check("x = 1", given="x >")
