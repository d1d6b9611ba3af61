import multiprocessing
import operator
import os
import signal
import sys
import time

import pytest

from derive import workers
from derive.errors import InputError
from derive.limits import LIMITS
from derive.workers import Pool, Stopped


def spin():
    while True:
        pass


def refuse():
    raise InputError("no good", "a.toml", 3)


def depth(count):
    if sys.version_info >= (3, 12):  # these cap recursion through C, whatever the stack's size
        return count and 1 + depth(count - 1)
    return count and 1 + sum(map(depth, [count - 1]))


def call(_, action):
    return action()


def crash():
    os.kill(os.getpid(), signal.SIGKILL)


def hoard():
    return bytearray(2**32)


def divide():
    return 1 / 0


def nap():
    time.sleep(600)


def recurse():
    return depth(20_000)


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_results_come_in_order(method, monkeypatch):
    monkeypatch.setattr(workers, "START_METHOD", method)
    with Pool(10, jobs=2) as pool:
        assert pool.map(operator.mul, range(50), 30) == list(range(0, 500, 10))
        assert pool.map(operator.add, [1], 30) == [11]
        assert pool.map(operator.add, [], 30) == []
    assert not multiprocessing.active_children()


@pytest.mark.parametrize(
    ("action", "reason"),
    [
        (spin, "timed out after 0.2 s"),
        (nap, "timed out after 0.2 s"),
        (crash, "killed"),
        (divide, "a bug in derive (ZeroDivisionError"),
        pytest.param(
            hoard, "--limit memory=N", marks=pytest.mark.skipif(sys.platform != "linux", reason="no cap")
        ),
    ],
)
def test_a_failing_task_costs_only_its_own_result(action, reason, monkeypatch):
    monkeypatch.setattr(LIMITS, "memory", 200)
    with Pool(None, jobs=1) as pool:
        before, failed, after = pool.map(call, [int, action, str], 0.2)
    assert (before, after) == (0, "")
    assert isinstance(failed, Stopped)
    assert reason in str(failed)


def test_our_own_errors_come_back_whole_and_recursion_can_be_deep():
    with Pool(None) as pool:
        error, deep = pool.map(call, [refuse, recurse], 30)
    assert (type(error), str(error), deep) == (InputError, "a.toml:3: no good", 20_000)


def test_an_interrupt_leaves_no_worker():
    def interrupt(done, total):
        assert len(multiprocessing.active_children()) == 2
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), Pool(None, jobs=2) as pool:
        pool.map(call, [nap, nap], 600, interrupt)
    assert not multiprocessing.active_children()
