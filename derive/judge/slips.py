"""Ask whether one mistyped input explains a wrong number."""

from __future__ import annotations

from dataclasses import replace

from derive.judge.inputs import Slip, mistyped_input
from derive.judge.outcomes import Failure, Outcome
from derive.judge.trials import agrees
from derive.paper.model import Scope


def wrong_numbers(outcome: Outcome) -> list[Failure]:
    return [f for f in outcome.failures if f.suggestion and f.fault.verdict == "wrong" and not f.carried]


def agree_in(scope: Scope, failures: list[Failure]) -> bool:
    links = {id(failure.link): failure for failure in failures}.values()
    return all(agrees(replace(failure.link, scope=scope), failure.point) for failure in links)


def explain_by_slip(outcome: Outcome) -> Slip | None:
    failures = wrong_numbers(outcome)
    if not failures:
        return None
    link = failures[0].link
    return mistyped_input(link.statement, link.scope, lambda scope: agree_in(scope, failures))
