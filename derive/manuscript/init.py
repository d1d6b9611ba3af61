"""A paper file made from an audit: each decided step with the premises that decided it."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from derive.errors import InputError
from derive.judge.decimals import entries
from derive.latex.printer import to_latex
from derive.latex.reader import readings
from derive.latex.tree import Node, chain, free_names, listing, name
from derive.latex.vocabulary import Vocabulary
from derive.manuscript.audit import Manuscript, Task
from derive.manuscript.examination import examine_step
from derive.manuscript.questions import questions
from derive.manuscript.systems import MODEL, System
from derive.manuscript.trials import Trial
from derive.paper.model import Formula, Model
from derive.paper.models import add_model
from derive.paper.premises import blank_scope, extend
from derive.results import Audit, Result

_HEADER = """\
# Written by `derive init`. Each claim is judged from its own premises alone.
# Check every `assumes`, then give the steps that are commented out what they need.
format = 1"""
_CONTROL = re.compile(r"[\x00-\x1f\x7f]")
_WIDTH = 100


@dataclass(frozen=True)
class _Ode:
    equations: list[str]
    dfe: dict[str, str]


@dataclass(frozen=True)
class _Claim:
    id: str
    printed: str
    reading: str = ""
    equals: str = ""
    section: str = ""
    functions: list[str] = field(default_factory=list)
    given: list[str] = field(default_factory=list)
    assumes: list[str] = field(default_factory=list)


def paper_file(manuscript: Manuscript, audit: Audit) -> str:
    tasks = {task.id: task for task in manuscript.tasks}
    odes: list[_Ode] = []
    claims = [_block(tasks[result.id], result, odes) for result in audit.claims]
    blocks = [_table(_HEADER, {"title": audit.title, "source": Path(manuscript.file).name})]
    for number, ode in enumerate(odes, 1):
        label = f"{MODEL}{number}"
        blocks += [f"[section.{label}]", _table(f"[ode.{label}]", {"section": label, **asdict(ode)})]
    return "\n\n".join(blocks + claims) + "\n"


def _block(task: Task, result: Result, odes: list[_Ode]) -> str:
    if result.verdict == "premise":
        return _commented([f"{result.id} is a premise ({result.method}):", _string(result.judged)])
    trial = _trial(task, result) if result.verdict != "undecided" else None
    if trial and (claim := _claim(trial, result, odes)):
        return _table("[[claim]]", asdict(claim))
    table = _table("[[claim]]", asdict(_Claim(result.id, result.judged)))
    return _commented([f"{result.verdict}: {result.method}", *table.split("\n")])


def _trial(task: Task, result: Result) -> Trial | None:
    """The way in which the step was decided. One that used no premise need not be examined again."""
    if (
        not result.uses
        and result.printed == task.printed
        and not any(" = " in text for text in result.assumes)
    ):
        for question in questions(task.ledger, task.entry, task.step - 1, task.step):
            if to_latex(question.reading.node) == result.read_as:
                return Trial(question, "identity", question.left)
    return examine_step(task.ledger, task.entry, task.step).trial


def _claim(trial: Trial, result: Result, odes: list[_Ode]) -> _Claim | None:
    """None when a paper file would not read it as the manuscript was read."""
    question, left = trial.question, trial.left
    facts = [fact for fact in trial.facts if fact is not trial.relation or fact.supplied]
    if trial.origin and question.left.kind == "name":
        facts, left = [*facts, trial.origin], question.left
    model = trial.model or (System(trial.equations).model() if trial.kind == "jacobian" else None)
    section = _section(model, odes) if model else ""
    left = left.rebuilt(lambda node: _in_model(node, trial, section))
    premises = listing((*(fact.statement for fact in facts), *(model.rates.values() if model else ())))
    ranged = {condition.partition(" ")[0] for condition in result.assumes}
    reals = sorted(frozenset().union(*trial.unknowns) - free_names(premises) - ranged)
    claim = _Claim(
        result.id,
        result.judged,
        section=section,
        functions=_functions(listing((left, trial.right, premises)), trial),
        given=[rf"{', '.join(reals)} \in \mathbb{{R}}"] * bool(reals) + [fact.source.text for fact in facts],
        assumes=list(result.assumes),
    )
    if trial.about or (trial.origin and trial.origin not in facts):
        return _legible(
            replace(claim, printed=question.right_text, equals=to_latex(left)), trial.right, model
        )
    return _legible(claim, chain(left, question.relation, trial.right), model)


def _section(model: Model, odes: list[_Ode]) -> str:
    ode = _Ode(_equations(model), {state: to_latex(value) for state, value in model.dfe.items()})
    if ode not in odes:
        odes.append(ode)
    return f"{MODEL}{odes.index(ode) + 1}"


def _equations(model: Model) -> list[str]:
    return [to_latex(premise.statement) for premise in model.premises]


def _in_model(node: Node, trial: Trial, section: str) -> Node:
    """A model goes by its section's name, and a matrix of all its slopes by the operator for that."""
    if (
        trial.kind == "jacobian"
        and node.kind == "matrix"
        and all(cell.kind == "diff" for cell in entries(node))
    ):
        return Node("op", (name(section),), "jacobian")
    return name(section) if node == name(MODEL) else node


def _functions(node: Node, trial: Trial) -> list[str]:
    """A declaration for each family that has no definition."""
    refs = {part.family: part for part in node.walk() if part.kind == "ref"}
    declarations = []
    for family in (family for family in refs if family not in trial.link.scope.families):
        known, count = (
            trial.question.entry.vocabulary.families.get(family, ()),
            len(refs[family].args[1].args),
        )
        arguments = known if len(known) == count and all(known) else "xyzuvw"[:count]
        slots = (listing(map(name, letters)) for letters in ("ijkl"[: family[1]], arguments))
        declarations.append(to_latex(refs[family].with_args(slots)))
    return declarations


def _legible(claim: _Claim, meant: Node, model: Model | None) -> _Claim | None:
    """The claim, with a `reading` where its text would be read otherwise away from the manuscript."""
    given, assumes, functions = (
        list(map(Formula, texts)) for texts in (claim.given, claim.assumes, claim.functions)
    )
    try:
        scope = add_model(blank_scope(), claim.section, _equations(model)) if model else blank_scope()
        vocabulary = extend(scope, given, assumes, functions).vocabulary
    except InputError:
        return None
    if _reads_as(claim.printed, meant, vocabulary):
        return claim
    return replace(claim, reading=to_latex(meant)) if _reads_as(to_latex(meant), meant, vocabulary) else None


def _reads_as(text: str, meant: Node, vocabulary: Vocabulary) -> bool:
    try:
        return to_latex(meant) in (
            to_latex(found.node) for found in readings(text, vocabulary) if found.benign
        )
    except InputError:
        return False


def _string(text: str) -> str:
    text = " ".join(text.split())
    if _CONTROL.search(text) or "'''" in text:
        return json.dumps(text, ensure_ascii=False).replace("\\\\", r"\u005c").replace("\x7f", r"\u007f")
    return f"'''{text}'''" if "'" in text else f"'{text}'"


def _lines(keys: Mapping[str, object]) -> Iterator[str]:
    for key, value in keys.items():
        if value and isinstance(value, str):
            yield f"{key} = {_string(value)}"
        elif value and isinstance(value, dict):
            yield f"{key} = {{ {', '.join(f'{_string(k)} = {_string(v)}' for k, v in value.items())} }}"
        elif value and isinstance(value, list):
            items = [_string(text) for text in value]
            short = f"{key} = [{', '.join(items)}]"
            yield from (
                [short] if len(short) <= _WIDTH else [f"{key} = [", *(f"  {item}," for item in items), "]"]
            )


def _table(header: str, keys: Mapping[str, object]) -> str:
    return "\n".join((header, *_lines(keys)))


def _commented(lines: Iterable[str]) -> str:
    return "\n".join(f"# {_CONTROL.sub(' ', line)}" for line in lines)
