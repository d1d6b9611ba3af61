"""What else the letters may mean. Both engines take a letter for a real number that depends on nothing."""

from __future__ import annotations

from derive.judge.meanings import arrays, customs, motion, starts
from derive.judge.meanings.decision import Decision
from derive.judge.outcomes import Link, Outcome


def with_meanings(link: Link, decide: Decision) -> Outcome:
    """`decide` judges a link with its letters at face value."""
    link = customs.with_complex_parts(link)
    outcome = arrays.reconsidered(link, decide(link), decide)
    if outcome.verdict == "undecided":
        return starts.reconsidered(link, decide) or outcome
    if outcome.verdict == "wrong":
        return motion.reconsidered(link, decide) or customs.reconsidered(link, decide) or outcome
    return outcome
