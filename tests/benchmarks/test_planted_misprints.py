"""A small seeded sample of the benchmark. Its full figures are in docs/benchmarks.md."""

import pytest

from benchmarks import misprints


@pytest.fixture(scope="module")
def claims():
    return misprints.true_claims(["gani", "londish"])


def test_planted_misprints_are_caught_and_mostly_restored(claims):
    scores = misprints.score(misprints.plant(claims, 54, seed=1))
    false = [score for score in scores if not score.true]
    assert len(false) > 40
    assert [score.trial.text for score in false if score.verdict in ("proved", "tested")] == []
    assert [score.trial.text for score in scores if score.true and score.caught] == []
    assert sum(score.caught for score in false) >= 0.9 * len(false)
    assert sum(score.restored for score in false) >= 0.7 * len(false)


def test_harmless_rewrites_raise_no_alarm(claims):
    scores = misprints.score(misprints.rewrite(claims, seed=1)[::5])
    assert len(scores) > 20
    assert [score.trial.text for score in scores if score.verdict not in ("proved", "tested")] == []
