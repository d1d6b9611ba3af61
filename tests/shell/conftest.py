import signal
from dataclasses import asdict
from pathlib import Path

import pytest

from derive.limits import LIMITS
from derive.shell.cli import main

# By hand: G_2 = (q + pu)^2 = q^2 + 2pqu + p^2 u^2, whose derivative at u = 0 is 2pq.
TOY = r"""format = 1
title = "A toy"
given = [
  'k \in \mathbb{Z}', 'k \ge 0', '0 < p < 1', 'q = 1 - p',
  'G_0(u) = 1', 'G_{k+1}(u) = (q + pu) G_k(u)',
]

[section.late]
given = ['w = 7']

[[claim]]
id = "1:a"
printed = 'G_1(u) = q + pu'

[[claim]]
id = "1:b"
printed = 'G_2(u) = q^2 + 3pqu + p^2 u^2'

[[claim]]
id = "10"
printed = 'G_3(1) = \frac{'
"""


@pytest.fixture
def toy(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("toy.toml").write_text(TOY)
    return "toy.toml"


@pytest.fixture
def derive(capsys):
    """Run the command in this process, for its exit status, output and errors."""

    def run(*arguments):
        try:
            status = main(arguments)
        except SystemExit as exit:
            status = exit.code
        return status, *capsys.readouterr()

    limits, handler = asdict(LIMITS), signal.getsignal(signal.SIGTERM)
    yield run
    vars(LIMITS).update(limits)
    signal.signal(signal.SIGTERM, handler)
