"""From one step of a manuscript to its result: try every way to take it, then weigh what failed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from derive.errors import DeriveError, InputError
from derive.latex.printer import to_latex
from derive.latex.tree import Node
from derive.manuscript import contexts, dynamics, roles
from derive.manuscript.entries import Entry
from derive.manuscript.evidence import alarm
from derive.manuscript.facts import Ledger, is_named
from derive.manuscript.probes import Sign, domains, probe
from derive.manuscript.questions import Question, partners, questions
from derive.manuscript.systems import System
from derive.manuscript.trials import Trial
from derive.results import Result

_MOST_READINGS = 4
_MOST_JUDGED = 3


@dataclass
class _Findings:
    """What the trials of one step have shown."""

    result: Result | None = None  # it holds
    failed: list[Trial] = field(default_factory=list)
    doubt: str = ""  # why it may hold, though that was not shown
    judged: int = 0


def examine_step(ledger: Ledger, systems: Sequence[System], entry: Entry, step: int) -> Result:
    places = list(partners(entry, step))
    first = next((place for place in places if entry.members[place]), places[0])
    try:
        asked = questions(ledger, entry, first, step)
    except InputError as error:
        return roles.unreadable(entry, step, error)
    question = asked[0]
    if plain := roles.needs_no_trial(question):
        return plain
    findings = _search(asked, systems)
    if findings.result:
        return findings.result
    if not findings.doubt and not (is_named(question.right) and question.in_chain and not findings.failed):
        for place in places[places.index(first) + 1 :][:2]:
            if entry.members[place] and (sound := _holds(ledger, systems, entry, place, step)):
                return sound
    if not findings.doubt and (
        found := alarm(question, findings.failed, _is_isolated(question, systems, findings))
    ):
        return found
    return roles.unsettled(question, findings.failed, findings.doubt)


def _holds(ledger: Ledger, systems: Sequence[System], entry: Entry, first: int, second: int) -> Result | None:
    try:
        asked = questions(ledger, entry, first, second)
    except InputError:
        return None
    if roles.needs_no_trial(asked[0]):
        return None
    result = _search(asked[:1], systems, brief=True).result
    return result if result and result.verdict != "premise" else None


def _is_isolated(question: Question, systems: Sequence[System], findings: _Findings) -> bool:
    entry, step = question.entry, question.second
    if (
        not findings.failed
        or entry.relations[step : step + 1] != ("=",)
        or is_named(question.right)
        or is_named(question.left)
    ):
        return False
    result = _holds(question.ledger, systems, entry, question.first, step + 1)
    return bool(result and not result.uses)


def _search(asked: Sequence[Question], systems: Sequence[System], brief: bool = False) -> _Findings:
    findings = _Findings()
    for rank, question in enumerate(asked[:_MOST_READINGS]):
        for candidate, sign in _probed(question, systems, brief or rank > 0):
            if sign == "holds" and rank and not question.reading.benign:
                findings.doubt = (
                    findings.doubt or f"it holds with {question.reading.note}; say which is meant"
                )
            elif sign == "holds":
                _confirm(candidate, findings)
            elif sign == "fails" and not rank:
                findings.failed.append(candidate)
            elif (
                sign == "unknown"
                and rank
                and question.reading.benign is False
                and candidate.kind == "identity"
            ):
                findings.doubt = findings.doubt or f"it cannot be worked out with {question.reading.note}"
            if findings.result or findings.judged >= _MOST_JUDGED:
                return findings
    return findings


def _probed(question: Question, systems: Sequence[System], brief: bool) -> Iterator[tuple[Trial, Sign]]:
    try:
        for candidate in _trials(question, systems, brief):
            if not roles.obstacle(candidate):
                yield candidate, probe(candidate, thorough=candidate.kind == "identity" or candidate.primary)
    except DeriveError:
        return


def _trials(question: Question, systems: Sequence[System], brief: bool) -> Iterator[Trial]:
    """Every way to take the step, those that lean on the least first."""
    if not brief:
        yield from dynamics.model_trials(question, systems)
    if roles.defines(question):
        return
    bare = Trial(question, "identity", roles.in_time(question.left, question))
    if not is_named(question.left) or question.left in question.right.walk():
        yield bare
    bases = [replace(contexts.on_this_row(bare), kind="definitions"), *dynamics.with_rates(bare, systems)]
    forms = list(contexts.earlier_forms(bare))
    yield from forms
    for base in (*bases, *forms[:2], *filter(None, [contexts.with_known_parts(bare)])):
        full = contexts.with_definitions(base)
        if full.definitions or full.model or (base.origin and base not in forms):
            yield replace(full, primary=True)
        if values := contexts.plugged_in(full):
            valued = replace(contexts.with_definitions(base, values=values), kind="values")
            yield valued
            if not brief:
                yield from (
                    replace(t, kind="values", rival=True) for t in contexts.variants(base, valued, values)
                )
        if not brief:
            yield from (replace(t, rival=True) for t in contexts.variants(base, full))
    if not brief and not roles.is_laid_down(question):
        yield from contexts.consequences(bare)
        yield from dynamics.at_rest(bare, systems)


def _confirm(candidate: Trial, findings: _Findings) -> None:
    """A probe is only a hint. The judge decides, over the weakest domain on which the step holds."""
    if contexts.leaves_out_a_dependence(candidate) and not candidate.about:
        findings.doubt = findings.doubt or "it holds only if a name that is defined as varying is held fixed"
        return
    candidate = _pared(candidate)
    findings.judged += 1
    for domain in domains(candidate):
        result = candidate.judged(domain)
        if result.verdict in ("proved", "tested", "premise"):
            findings.result = roles.restatement(candidate) or _credited(result, candidate)
            return
        if (
            result.verdict == "undecided"
            and "no value" not in result.method
            and "no point" not in result.method
        ):
            break
    if candidate.question.relation == "=" and not candidate.relations or not findings.doubt:
        findings.doubt = findings.doubt or _why_not(result)


def _why_not(result: Result) -> str:
    if result.verdict == "undecided":
        return result.method
    point = ", ".join(f"${text} = {value}$" for text, value in (result.counterexample or {}).items())
    return f"it holds at some values and fails at others{f' ({point})' if point else ''}; {roles.HOW_TO_GIVE}"


def _pared(candidate: Trial) -> Trial:
    """The trial without the definitions that it does not need."""
    if candidate.about or candidate.relations or len(candidate.definitions) > 8:
        return candidate
    for fact in reversed(candidate.definitions):
        smaller = replace(
            candidate, definitions=tuple(other for other in candidate.definitions if other is not fact)
        )
        if (
            fact.left.kind == "name"
            and _is_algebra(candidate.link.statement)
            and not roles.obstacle(smaller)
            and probe(smaller) == "holds"
        ):
            candidate = smaller
    return candidate


def _is_algebra(node: Node) -> bool:
    return not any(part.kind in ("diff", "prime", "sum", "prod", "int", "limit") for part in node.walk())


def _credited(result: Result, candidate: Trial) -> Result:
    """Say which lines the verdict rests on."""
    if candidate.about:
        return replace(result, method=f"it is {candidate.about}: {result.method}")
    facts = [fact for fact in candidate.facts if fact.source.text in result.uses + result.assumes]
    uses = result.uses
    if candidate.origin:
        facts, uses = [candidate.origin, *facts], (to_latex(candidate.origin.statement), *uses)
    lines = sorted(
        {fact.entry.line for fact in facts}
        | {p.source.line for p in (candidate.model.premises[:1] if candidate.model else ())}
    )
    source = f", from line{'s' * (len(lines) > 1)} {', '.join(map(str, lines))}" if lines else ""
    return replace(result, method=result.method + source, uses=uses)
