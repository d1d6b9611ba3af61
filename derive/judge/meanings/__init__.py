"""What else the letters may mean. Both engines take a letter for a real number that depends on nothing."""

from __future__ import annotations

from derive.judge.meanings import arrays, customs, data, functions, motion, starts, strangers
from derive.judge.meanings.decision import Decision
from derive.judge.outcomes import Link, Outcome


def with_meanings(link: Link, decide: Decision) -> Outcome:
    """`decide` judges a link with its letters at face value."""
    link = data.with_premises_on_each(customs.with_complex_parts(link))
    if outcome := motion.over_time(link):
        return outcome
    if outcome := functions.with_functions(link, decide) or starts.with_any_start(link, decide):
        return outcome
    outcome = arrays.reconsidered(link, decide(link), decide)
    if outcome.verdict == "wrong":
        other = functions.reconsidered(link) or motion.reconsidered(link, decide)
        return other or customs.reconsidered(link, decide) or strangers.reconsidered(link) or outcome
    return outcome
