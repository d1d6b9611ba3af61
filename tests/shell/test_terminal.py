import pytest

from derive.report.terminal import Terminal
from derive.results import Audit, Edit, Fault, Result


def wrong(printed, old, new, **more):
    span = printed.index(old), printed.index(old) + len(old)
    faults = (Fault("step 2", span, {r"\beta": "3"}, "2", "10/3"),)
    return Result("1", "wrong", printed=printed, faults=faults, edits=(Edit(span, new),), **more)


def test_the_caret_stands_under_the_edit():
    result = wrong(r"\alpha + \beta = \gamma + 7", r"\gamma", r"\delta^2", assumes=("n > 1",))
    assert list(Terminal().statement(result)) == [
        "wrong",
        "    α + β = γ + 7",
        "            ^ should be δ²",
        "    step 2, at β = 3: printed 2, derived 10/3",
        "    assuming n > 1",
    ]


@pytest.mark.parametrize(
    ("place", "new", "advice"), [(5, "^2", "^ should be u²"), (8, "2", "    ^^ should be 2pq")]
)
def test_an_insertion_is_shown_with_what_it_joins(place, new, advice):
    result = Result("1", "wrong", printed="x = u + pq", edits=(Edit((place, place), new),))
    assert list(Terminal().details(result)) == ["    x = u + pq", f"        {advice}"]


def test_a_long_formula_is_trimmed_around_the_spot():
    _, formula, caret, _ = Terminal(width=60).statement(wrong("x + " * 99 + "7" + " + y" * 99, "7", "8"))
    assert len(formula) <= 60
    assert formula.count("…") == 2
    assert formula[caret.index("^")] == "7"


def test_root_causes_lead_and_their_consequences_are_folded_under_them():
    claims = [("a", "undecided", None), ("b", "wrong", None), ("c", "wrong", None), ("d", "wrong", "b")]
    results = [
        Result(label, verdict, inherits=parent) for label, verdict, parent in [*claims, ("e", "proved", None)]
    ]
    audit = Audit("toy", "", "", tuple(results))
    headings = [line.removesuffix(":0").rstrip() for line in Terminal().paper(audit) if line]
    assert headings == [
        "toy (b)  wrong",
        "    (d)  wrong, follows from (b)",
        "toy (c)  wrong",
        "toy (a)  undecided",
    ]
    assert Terminal().tally(audit) == "toy: 1 proved, 3 wrong, 1 undecided"


def test_users_text_cannot_drive_the_terminal():
    nasty = "\x1b[2J\x07\r\x9b\u202e"
    result = Result(nasty, "undecided", nasty, nasty, notes=(nasty,), cause=nasty, file=nasty)
    audit = Audit(nasty, nasty, nasty, (result,))
    screen = Terminal()
    lines = [
        *screen.paper(audit),
        *screen.manuscript(audit, True),
        screen.tally(audit),
        screen.coverage(audit),
    ]
    assert all(line.isprintable() for line in lines)
