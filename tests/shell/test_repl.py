import io
import os
import sys

import pexpect
import pytest
from prompt_toolkit.completion import CompleteEvent
from prompt_toolkit.document import Document

from derive import api
from derive.report.terminal import Terminal
from derive.shell.completion import SessionCompleter
from derive.shell.help import COMMANDS, EXAMPLES
from derive.shell.session import Session


@pytest.fixture
def piped(derive, toy, monkeypatch):
    def run(*lines):
        monkeypatch.setattr(sys, "stdin", io.StringIO("\n".join(lines)))
        status, output, errors = derive("repl", toy)
        assert status == 0
        return output, errors

    return run


@pytest.mark.parametrize(
    ("lines", "said"),
    [
        (["G_2(3) at p=1/2"], "4\n"),
        (["G_k(1) = 2"], "wrong"),
        (["given z = 5", "z^2"], "25\n"),
        (["given z = 5", "forget", "given z = 6", "z^2"], "36\n"),
        (["given z = 5", "paper toy.toml", "z + 1 = 6"], "wrong"),
        (["section late", "2w", "section"], "14\nsections: late"),
        (["names"], "section late: w"),
        (["claims"], "1:b  G"),
        (["1/2 + 1/3", "latex"], r"\frac{5}{6}"),
        (["latex G_1(u) = q - pu"], "G_1(u) = q + pu"),
        (["table 2^k for k = 2..4"], "2  4\n3  8\n4  16\n"),
        (["table j k for j = 2, 3 for k = 5, 7"], "j  k = 5  k = 7\n2  10     14\n3  15     21\n"),
        (["table 1/k for k = 0, 1"], "0  —\n1  1\n"),
        (["table 1/k for k = 300, 400"], "300  ≈ 0.003333333\n400  0.0025\n"),
        (["explain all G_2(u)"], " 1. "),
        (["verify 1:b"], "should be 2"),
        (["explain (1:a)"], " 1. "),
        (["G_2(u)", "explain"], " 1. "),
        (["help coeff"], "coeff(f, u, k)"),
        (["1 + 1", "quit", "2 + 2"], "2\n"),
    ],
)
def test_piped_input(piped, lines, said):
    output, errors = piped(*lines)
    assert errors == ""
    assert said in output


@pytest.mark.parametrize(
    "bad", ["(1 +", "given p > 2", "paper absent", "table 1", "explain", "help x", "hlep", "verify 9"]
)
def test_an_error_ends_the_query_and_changes_nothing(piped, bad):
    output, errors = piped(bad, "p + q")
    assert errors.startswith("error: ")
    assert "bug" not in errors
    assert output == "1\n"


def test_the_examples_in_help_run(piped):
    output, errors = piped("help", *EXAMPLES)
    assert errors == ""
    assert all(usage in output for usage, _ in COMMANDS.values())
    assert output.endswith("5  63\n")


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("expl", ["explain"]),
        ("1 + coe", ["coeff("]),
        (r"2 \bet", [r"\beta"]),
        ("2*bet", ["beta"]),
        ("explain 1:", ["1:a", "1:b"]),
        ("section l", ["late"]),
    ],
)
def test_completion(toy, typed, offered):
    completer = SessionCompleter(Session(api.setting([r"\beta > 0"], toy, None, None), Terminal()))
    assert [found.text for found in completer.get_completions(Document(typed), CompleteEvent())] == offered


def test_in_a_real_terminal(toy, tmp_path):
    environment = os.environ | {
        "XDG_STATE_HOME": str(tmp_path),
        "TERM": "xterm",
        "PROMPT_TOOLKIT_NO_CPR": "1",
    }
    environment.pop("NO_COLOR", None)
    repl = pexpect.spawn(
        sys.executable, ["-m", "derive", "repl", toy], env=environment, encoding="utf-8", timeout=60
    )

    def enter(keys, expected):
        repl.send(keys)
        repl.expect_exact(expected)
        repl.expect_exact("toy>")

    repl.expect_exact("toy>")
    enter("111 * 111\r", "12321")
    enter("\x1b[A\r", "12321")
    repl.send("expla\t")
    repl.expect_exact("in")
    enter("\r", "12321")
    enter("G_1(u) = q\r", "\x1b[1;31mwrong")
    enter("(1 +\r", "error")
    enter("half a line\x03", "interrupted")
    repl.send("table G_{150 + k}(u) for k = 1..900\r")
    repl.expect_exact("\x1b[?2004l")  # the editor has let go of the terminal
    enter("\x03", "interrupted")
    enter("222 * 222\r", "49284")
    repl.sendeof()
    repl.expect(pexpect.EOF)
    repl.close()
    assert repl.exitstatus == 0
    assert "111 * 111" in (tmp_path / "derive" / "history").read_text()
