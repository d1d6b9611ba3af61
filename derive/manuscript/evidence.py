"""When a step that fails is worth an alarm.

Most equations that fail at a generic point are conditions, equations to solve, or true by something said
in words. So an alarm needs numbers that disagree, a small edit that cannot mend the step by chance, or a
left side that the manuscript has pinned down.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from derive.errors import DeriveError
from derive.judge.decimals import entries, printed_number
from derive.judge.outcomes import evaluator_for
from derive.judge.restatement import canonical
from derive.latex.tree import Node, free_names, listing
from derive.manuscript.facts import is_named, is_near, mentions
from derive.manuscript.lexicon import try_read
from derive.manuscript.probes import domains, failing_cells
from derive.manuscript.questions import Question
from derive.manuscript.trials import Trial
from derive.numeric.values import to_fraction
from derive.results import Result

# How many names and numbers a step must hold before a single edit is unlikely to mend it by chance.
_IN_A_CHAIN, _ALONE, _AGAINST_ZERO, _WITH_TWO_EDITS = 5, 8, 9, 18
_UNITS = tuple(map(Fraction, (100, 1000, 10**6, 60, 3600, 24, 365, 12, 7)))
_TRIGONOMETRY = ("sin", "cos", "tan", "cot", "sec", "csc", "arcsin", "arccos", "arctan")
_MOST_ACCUSED = 5
_REACH = 25  # statements back at which a definition is still surely the one meant


def alarm(question: Question, failed: Sequence[Trial], isolated: bool) -> Result | None:
    """`failed` holds the trials that fail at every point. `isolated`: the members on either side agree."""
    if "doubted" in question.cues or "modular" in question.cues or _is_congruence(question):
        return None
    for candidate in sorted((trial for trial in failed if not trial.rival), key=_distance)[:_MOST_ACCUSED]:
        if result := _accusation(candidate, isolated):
            return result
    return None


def _distance(candidate: Trial) -> int:
    """A system's own trials come first, the one with the fewest wrong entries before the others."""
    return len(failing_cells(candidate) or range(99)) if candidate.about else 100


def _is_congruence(question: Question) -> bool:
    return question.entry.statement.relations[question.second - 1].text in (r"\equiv", r"\cong", "≡")


def _accusation(candidate: Trial, isolated: bool) -> Result | None:
    question = candidate.question
    if not any(candidate.unknowns) and not _has_unknown_functions(candidate):
        sure = _numbers_disagree(candidate)
        result = _refuted(candidate) if sure else None
        return result and replace(result, method=f"the numbers disagree: {result.method}")
    if question.relation != "=" or not _is_claimed(candidate):
        return None
    pinned = _is_pinned(candidate) or (isolated and candidate.unknowns[1] <= candidate.unknowns[0])
    if not pinned and (_size(candidate) < _least_size(candidate) or _may_be_a_substitution(candidate)):
        return None
    result = _refuted(candidate)
    if result and result.edits and _is_telling(candidate, result):
        return replace(result, method="it fails, and a small edit makes it true")
    if result and pinned:
        why = "the members on either side of it agree" if isolated else "every name in it is pinned down"
        return replace(result, method=f"it fails, and {why}")
    return None


def _refuted(candidate: Trial) -> Result | None:
    """The judge's finding, over the domain that is kindest to the step while leaving room for a fix."""
    ladder = list(domains(candidate))
    positive = ladder[-2] if len(ladder) > 2 else ladder[-1]
    result = candidate.judged(positive, repair=True)
    if (
        result.verdict == "wrong"
        and not result.edits
        and any(n.kind == "sum" and n.args[3].text == "inf" for n in candidate.link.statement.walk())
    ):
        result = candidate.judged(ladder[-1], repair=True)
    return result if result.verdict in ("wrong", "rounding") else None


def _has_unknown_functions(candidate: Trial) -> bool:
    nodes = listing((candidate.left, candidate.right, *(fact.right for fact in candidate.definitions)))
    return any(
        node.kind == "ref" and node.family not in candidate.link.scope.families for node in nodes.walk()
    )


def _numbers_disagree(candidate: Trial) -> bool:
    question = candidate.question
    sides = (question.left, question.right)
    if all(printed_number(entry) for side in sides for entry in entries(side)) and not candidate.about:
        return False  # `0 = 1` ends a proof by contradiction
    if mentions(listing(sides)) and not _values_are_meant(candidate):
        return False
    if question.relation not in ("=", "approx"):
        return not candidate.facts and question.cues.mood != "supposes"
    if question.relation == "approx" and not _is_plain_rounding(candidate):
        return False
    nodes = list(
        listing((candidate.left, candidate.right, *(fact.right for fact in candidate.definitions))).walk()
    )
    if any(node.kind == "mul" and sum(arg.kind == "list" for arg in node.args) > 1 for node in nodes):
        return False  # a product of tuples is whatever the author says it is
    return not _holds_by_another_convention(candidate)


def _values_are_meant(candidate: Trial) -> bool:
    """Whether the step works a number out from these very values, rather than sets one or solves for one."""
    question, here = candidate.question, candidate.question.entry
    if candidate.about:
        return _is_claimed(candidate)
    if question.cues.mood in ("supposes", "defines") and not question.first:
        return False
    results = [side for side in (question.left, question.right) if not mentions(side)]
    if is_named(question.left) and not question.first:
        said = [fact for fact in candidate.definitions if fact.left == question.left]
        if candidate.origin or any(not mentions(fact.right) for fact in said):
            return False  # it is given a new value
        if question.cues.mood != "follows" and not any(
            n.kind == "num" and "." in n.text for n in question.right.walk()
        ):
            return False
    if [side.text for side in results] in (["0"], ["1"]) and question.cues.mood != "follows":
        return False
    for fact in candidate.definitions:
        there = fact.entry
        if fact.supplied or is_near(there.setting, here.setting) and not fact.is_constant:
            continue
        if fact.is_constant:
            rivals = question.ledger.anywhere(fact.subject)
            others = [
                o
                for o in rivals
                if o.is_constant and o.right != fact.right and o.entry.setting.section == here.setting.section
            ]
            if there.setting.sentence != here.setting.sentence and (
                any(
                    is_near(o.entry.setting, here.setting)
                    and o.entry.number < here.number
                    and o.entry.setting.sentence == there.setting.sentence
                    for o in others
                )
                or (not is_near(there.setting, here.setting) and (others or "special" in question.cues))
                or any(character.isdigit() for character in here.passage.before)
            ):
                return False
        elif (
            not _is_current(fact.entry, question)
            and len(
                {
                    other.entry
                    for other in question.ledger.anywhere(fact.subject)
                    if not other.is_constant and other.entry is not here
                }
            )
            > 1
        ):
            return False
    return True


def _is_current(there: object, question: Question) -> bool:
    here = question.entry
    return there.setting.blocks[:1] in ((), here.setting.blocks[:1]) and (  # type: ignore[attr-defined]
        there.setting.section == here.setting.section or here.number - there.number <= _REACH  # type: ignore[attr-defined]
    )


def _is_plain_rounding(candidate: Trial) -> bool:
    """After `≈`, a decimal is held to its digits only where no method of approximation is in play."""
    number = printed_number(candidate.right)
    crude = any(node.kind in ("int", "sum", "limit") for node in candidate.left.walk())
    crude = crude or ("approximate" in candidate.question.cues and not is_named(candidate.left))
    single = candidate.left.kind in ("call", "pow", "const") and _relative_gap(candidate) < Fraction(1, 20)
    return bool(number and number.rounded and number.significant >= 2) and not crude and not single


def _values(candidate: Trial) -> list[Fraction]:
    try:
        found = [
            to_fraction(evaluator_for(candidate.link.scope).value(side, {}))
            for side in (candidate.left, candidate.right)
        ]
    except DeriveError:
        return []
    return [value for value in found if value] if all(found) else []


def _relative_gap(candidate: Trial) -> Fraction:
    values = _values(candidate)
    return abs(values[1] / values[0] - 1) if values else Fraction(1)


def _holds_by_another_convention(candidate: Trial) -> bool:
    """A change of units, a logarithm to another base, or angles in degrees."""
    values = _values(candidate)
    if values and any(
        abs(ratio / unit - 1) < Fraction(1, 200)
        for ratio in (values[0] / values[1], values[1] / values[0])
        for unit in _UNITS
    ):
        return True
    nodes = list(
        listing((candidate.left, candidate.right, *(fact.right for fact in candidate.definitions))).walk()
    )
    if any(node.text in _TRIGONOMETRY for node in nodes) and not any(node.text == "pi" for node in nodes):
        return any(node.kind == "num" and float(node.text[:20]) >= 10 for node in nodes)
    return any(node.kind == "call" and node.text == "log" and len(node.args) == 1 for node in nodes)


def _is_claimed(candidate: Trial) -> bool:
    """Whether the step is put forward as true in general, going by its place and the words around it."""
    question, cues = candidate.question, candidate.question.cues
    if candidate.about:
        return _fits_its_system(candidate)
    if (
        candidate.kind in ("relation", "values")
        or any(part.kind == "prime" and part.args[0].kind == "name" for part in question.left.walk())
        and not question.first
        and is_named(question.left.args[0] if question.left.args else question.left)
    ):
        return False
    if question.first and not (is_named(question.left) or is_named(question.right)):
        return True
    if cues.mood in ("supposes", "defines") or (
        "solving" in cues and not question.in_chain and not is_named(question.left)
    ):
        return False
    if "exercise" in cues and cues.mood != "follows":
        return False
    if is_named(question.left) and candidate.kind != "earlier":
        return (
            question.left.kind == "ref"
            and _is_pinned(candidate)
            or (
                question.left.kind == "ref"
                and any(
                    f.subject == question.left.family
                    and f.left != question.left
                    and _is_current(f.entry, question)
                    for f in candidate.definitions
                )
                and cues.mood == "follows"
            )
        )
    if candidate.origin and candidate.origin.left == question.left:
        there = candidate.origin.entry
        proof = there.number > question.entry.number
        return proof or (cues.mood == "follows" and "special" not in cues and _is_current(there, question))
    return True


def _fits_its_system(candidate: Trial) -> bool:
    """All its names must be the system's, and nearly all its entries right."""
    own, printed = candidate.unknowns
    failing, count = failing_cells(candidate), len(entries(candidate.right))
    if candidate.kind == "equilibrium" and "special" in candidate.question.cues and own - printed:
        return False
    return (
        bool(failing)
        and len(failing or ()) <= max(1, count // 9)
        and len(printed - own - candidate.parameters) == 0
    )


def _is_pinned(candidate: Trial) -> bool:
    """Whether the left side is a calculation on things that are defined, and the right side its result."""
    question, (left, right) = candidate.question, candidate.unknowns
    if candidate.kind == "jacobian":
        return (
            candidate.left.kind == "matrix"
            and "special" not in question.cues
            and "equilibrium" not in question.cues
        )
    if candidate.kind in ("equilibrium", "R0"):
        return (
            left == right
            and "special" not in question.cues
            and (candidate.kind == "equilibrium" or _is_first_of_its_name(candidate))
        )
    if (
        candidate.about
        or candidate.origin
        or left != right
        or _has_unknown_functions(candidate)
        or "special" in question.cues
    ):
        return False
    defined = {fact.subject: fact for fact in candidate.definitions}
    subjects = mentions(question.left) & set(defined)
    is_calculation = any(fact.right.kind == "matrix" for fact in defined.values()) and mentions(
        question.left
    ) <= set(defined)
    is_calculation = is_calculation or (question.left.kind in ("diff", "prime") and bool(subjects))
    fresh = all(
        _is_current(defined[subject].entry, question)
        and abs(question.entry.number - defined[subject].entry.number) <= _REACH
        for subject in subjects
    )
    written = (
        all(part.kind != "name" for part in question.left.args)
        and any(part.kind == "matrix" for part in question.left.walk())
        and question.left.kind != "matrix"
        and left == right
        and question.right.kind == "matrix"
        and len(failing_cells(candidate) or ()) == 1
        and len(entries(question.right)) >= 4
    )
    return written or (
        is_calculation
        and fresh
        and not is_named(question.left)
        and mentions(question.right).isdisjoint(subjects)
    )


def _is_first_of_its_name(candidate: Trial) -> bool:
    question = candidate.question
    return not question.ledger.about(question.left.text, question.entry) and "0" in question.left.text


def _leaves(node: Node) -> int:
    return sum(part.kind in ("name", "num", "const", "ref", "call") for part in node.walk())


def _size(candidate: Trial) -> int:
    used = sum(_leaves(fact.right) for fact in candidate.definitions)
    return _leaves(candidate.left) + _leaves(candidate.right) + min(used, 6)


def _least_size(candidate: Trial) -> float:
    question = candidate.question
    if candidate.about:
        return 0
    sides = sorted((candidate.left, candidate.right), key=_leaves)
    if not mentions(sides[0]) and sides[1].kind not in ("sum", "int", "limit", "diff", "between", "prod"):
        return _AGAINST_ZERO if question.in_chain and sides[1].kind == "add" else float("inf")
    if (
        sides[0].kind == "name"
        and not candidate.definitions
        and sides[1].kind not in ("sum", "int", "limit", "diff")
    ):
        return _AGAINST_ZERO if question.first else float("inf")
    return (_IN_A_CHAIN if question.in_chain else _ALONE) + 4 * _has_unknown_functions(candidate)


def _may_be_a_substitution(candidate: Trial) -> bool:
    """Whether a name that is on one side only may have been given a value, in words or elsewhere."""
    question, (left, right) = candidate.question, candidate.unknowns
    lopsided = (
        left ^ right if not candidate.about else (left - right) & candidate.parameters - _states(candidate)
    )
    if len(left - right) > 1 + bool(candidate.about) or len(right - left) > 1:
        return not candidate.about or bool(lopsided) and "special" in question.cues
    if lopsided and ("special" in question.cues or ("substitution" in question.cues and not candidate.about)):
        return True
    facts = (fact for text in lopsided for fact in question.ledger.anywhere(text))
    return any(fact.right.kind == "name" or fact.right.text in ("0", "1") for fact in facts)


def _states(candidate: Trial) -> frozenset[str]:
    return (
        frozenset(candidate.model.states if candidate.model else ())
        | candidate.question.entry.vocabulary.states
    )


def _is_telling(candidate: Trial, result: Result) -> bool:
    """An edit that only makes one side a copy of the other says nothing: variants are written that way."""
    question = candidate.question
    mended = try_read(result.fix or "", question.entry.vocabulary)
    if mended is None or mended.kind != "chain":
        return False
    if len(result.edits) > 1 and _size(candidate) < _WITH_TWO_EDITS and not _is_transposition(result):
        return False
    left = mended.members[0] if candidate.left is question.left else candidate.left
    if canonical(left) == canonical(mended.members[-1]):
        return bool(candidate.origin and candidate.origin.entry.number > question.entry.number)
    constant = not free_names(question.right) or not free_names(question.left)
    return not (
        constant
        and not candidate.about
        and question.left.kind == "add"
        and any(any(c.isalpha() for c in edit.new) for edit in result.edits)
    )


def _is_transposition(result: Result) -> bool:
    old = sorted(result.judged[slice(*edit.span)].strip() for edit in result.edits)
    return old == sorted(edit.new.strip() for edit in result.edits)
