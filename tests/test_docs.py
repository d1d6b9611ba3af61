"""Every example in the README and the docs runs, and prints what its page says.

A page's blocks run in order in one scratch folder. A block whose first line is a comment with a file name
is written to that file. In a `console` block, each `$ ` line is run and the lines after it are its output,
where `...` stands for anything. A `pycon` block is a doctest. A `repl` block is typed into `derive repl`.
"""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^(`{3,})(\w*)\n(.*?)^\1$", re.MULTILINE | re.DOTALL)
FILE_NAME = re.compile(r"(?:#|%|<!--) ([\w/-]+\.\w+)(?: -->)?\n")
PROMPT = re.compile(r"^[\w/.-]+> (.*)\n", re.MULTILINE)


def run(command, typed=""):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "PYTHONIOENCODING": "utf-8"}
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
    output = subprocess.run(
        ["bash", "-c", command], input=typed, env=environment, timeout=600, **streams
    ).stdout
    # In a checkout, bundled papers are named from its root, and the gap before a name depends on its length.
    return output.replace(f"{ROOT}/", "")


def tidy(text):
    lines = (re.sub(r" {2,}(?=\S+:\d+$)", "  ", line.rstrip()) for line in text.strip("\n").splitlines())
    return "".join(f"{line}\n" for line in lines)


def assert_prints(command, expected, typed=""):
    output, wanted = tidy(run(command, typed)), re.sub(r"(?m)^ *\.\.\.\n", "...", tidy(expected))
    if not doctest.OutputChecker().check_output(wanted, output, doctest.ELLIPSIS):
        assert output == tidy(expected), f"$ {command}"


def run_console(text):
    for example in re.split(r"(?m)^\$ ", text)[1:]:
        command, expected = re.split(r"(?<!\\)\n", example, maxsplit=1)
        assert_prints(command, expected)


def run_doctest(text, names, page):
    test = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
    log = []
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test, out=log.append, clear_globs=False)
    assert not outcome.failed, "".join(log)
    names.update(test.globs)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for _, language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "console":
            run_console(text)
        elif language == "pycon":
            run_doctest(text, names, page)
        elif language == "repl":
            assert_prints("derive repl", PROMPT.sub("", text), "\n".join(PROMPT.findall(text)))
        elif found := FILE_NAME.match(text):
            Path(found[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(found[1]).write_text(text, encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    targets = re.findall(r"\]\((?!\w+:|#)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
