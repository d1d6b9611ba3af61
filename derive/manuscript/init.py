"""A paper file made from an audit: each decided step with the premises that decided it, for the user to sharpen."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from derive.errors import InputError
from derive.latex.printer import to_latex
from derive.latex.reader import readings
from derive.latex.tree import Node, chain, free_names, listing, name
from derive.latex.vocabulary import Vocabulary
from derive.manuscript.audit import Manuscript, Task
from derive.manuscript.examination import examine_step
from derive.manuscript.facts import is_named
from derive.manuscript.questions import questions
from derive.manuscript.systems import MODEL
from derive.manuscript.trials import Trial
from derive.paper.model import Formula, Model
from derive.paper.models import add_model
from derive.paper.premises import blank_scope, extend
from derive.results import Audit, Result

Table = dict[str, "str | list[str] | dict[str, str]"]
_HEADER = """\
# Written by `derive init`. A claim is judged from its own premises alone, so a name that they leave out is any real number.
# Check each `assumes`: the manuscript does not state it there. Then add to the steps that are commented out."""


def paper_file(manuscript: Manuscript, audit: Audit) -> str:
    tasks = {task.id: task for task in manuscript.tasks}
    models: list[Table] = []
    blocks = []
    for result in audit.claims:
        if result.verdict == "premise":
            blocks.append(
                _commented([f"{result.id} is a premise ({result.method}):", _string(result.judged)])
            )
        elif claim := _claim(tasks[result.id], result, models):
            blocks.append(_table("[[claim]]", claim))
        else:
            table = _table("[[claim]]", {"id": result.id, "printed": result.judged})
            blocks.append(_commented([f"{result.verdict}: {result.method}", *table.split("\n")]))
    top = _table(f"{_HEADER}\nformat = 1", {"title": audit.title, "source": Path(manuscript.file).name})
    systems = (
        f"[section.{MODEL}{number}]\n\n{_table(f'[ode.{MODEL}{number}]', {'section': f'{MODEL}{number}', **model})}"
        for number, model in enumerate(models, 1)
    )
    return "\n\n".join((top, *systems, *blocks)) + "\n"


def _claim(task: Task, result: Result, models: list[Table]) -> Table | None:
    """The claim's keys, or None when it is undecided or a paper file cannot hold it."""
    if result.verdict == "undecided":
        return None
    trial = _trial(task, result)
    if trial is None:
        return None
    given = [to_latex(fact.statement) for fact in trial.definitions]
    odes = [premise.source.text for premise in trial.model.premises] if trial.model else []
    stated = [
        text
        for text in result.uses
        if trial.relation and trial.relation.supplied and text not in given + odes
    ]
    keys: Table = {"id": result.id, "printed": result.judged}
    left = trial.left
    if trial.origin and is_named(trial.question.left) and trial.question.left.kind == "name":
        given.append(to_latex(trial.origin.statement))
        left = trial.question.left
    elif trial.origin or trial.about:
        keys |= {
            "printed": trial.question.right_text,
            "equals": to_latex(left),
            "note": f"The left side is ${to_latex(trial.question.left)}$.",
        }
    if trial.model:
        ode = _ode(trial.model)
        models += [ode] * (ode not in models)
        keys["section"] = label = f"{MODEL}{models.index(ode) + 1}"
        if "equals" in keys:
            keys["equals"] = to_latex(left.rebuilt(lambda node: name(label) if node == name(MODEL) else node))
    everything = listing((left, trial.right, *(fact.statement for fact in trial.facts)))
    reals = [rf"{text} \in \mathbb{{R}}" for text in _unmentioned(trial, result)]
    keys |= {
        "functions": _functions(everything, trial),
        "given": reals + given + stated,
        "assumes": list(result.assumes),
    }
    return _legible(keys, trial, chain(left, trial.question.relation, trial.right))


def _trial(task: Task, result: Result) -> Trial | None:
    """The way in which the step was decided. One that used no premise need not be examined again."""
    if not result.uses and result.printed == task.printed and not any("=" in text for text in result.assumes):
        for question in questions(task.ledger, task.entry, task.step - 1, task.step):
            if to_latex(question.reading.node) == result.read_as:
                return Trial(question, "identity", question.left)
    return examine_step(task.ledger, task.entry, task.step).trial


def _unmentioned(trial: Trial, result: Result) -> list[str]:
    premises = [fact.statement for fact in trial.facts] + list(
        trial.model.rates.values() if trial.model else ()
    )
    names = (trial.unknowns[0] | trial.unknowns[1]) - free_names(listing(premises))
    return [
        text
        for text in sorted(names)
        if not any(condition.startswith(f"{text} ") for condition in result.assumes)
    ]


def _functions(node: Node, trial: Trial) -> list[str]:
    """A declaration for each family that has no definition."""
    found = {}
    for ref in (
        part for part in node.walk() if part.kind == "ref" and part.family not in trial.link.scope.families
    ):
        indices, arguments = ref.args
        known = trial.question.entry.vocabulary.families.get(ref.family, ())
        letters = known if len(known) == len(arguments.args) and all(known) else "xyzuvw"
        slots = (
            listing(map(name, "ijkl"[: len(indices.args)])),
            listing(map(name, letters[: len(arguments.args)])),
        )
        found[ref.family] = to_latex(ref.with_args(slots))
    return list(found.values())


def _ode(model: Model) -> Table:
    equations = [to_latex(premise.statement) for premise in model.premises]
    return {"equations": equations, "dfe": {state: to_latex(value) for state, value in model.dfe.items()}}


def _legible(keys: Table, trial: Trial, statement: Node) -> Table | None:
    """The keys, with a `reading` where the printed text would be read otherwise away from the manuscript."""
    given, assumes, functions = (
        [Formula(text) for text in keys[key]] for key in ("given", "assumes", "functions")
    )
    meant = statement.members[1] if "equals" in keys else statement
    try:
        scope = blank_scope()
        if trial.model:
            scope = add_model(scope, str(keys["section"]), list(_ode(trial.model)["equations"]))
        vocabulary = extend(scope, given, assumes, functions).vocabulary
        if _reads_as(str(keys["printed"]), meant, vocabulary):
            return keys
        return keys | {"reading": to_latex(meant)} if _reads_as(to_latex(meant), meant, vocabulary) else None
    except InputError:
        return None


def _reads_as(text: str, meant: Node, vocabulary: Vocabulary) -> bool:
    try:
        return any(
            to_latex(reading.node) == to_latex(meant)
            for reading in readings(text, vocabulary)
            if reading.benign
        )
    except InputError:
        return False


def _string(text: str) -> str:
    text = " ".join(text.split())
    if re.search(r"[\x00-\x1f\x7f]|'''", text):
        return json.dumps(text, ensure_ascii=False).replace("\\\\", "\\u005c").replace("\x7f", "\\u007f")
    return f"'''{text}'''" if "'" in text else f"'{text}'"


def _lines(keys: Mapping[str, object]) -> Iterator[str]:
    for key, value in keys.items():
        if isinstance(value, str):
            yield f"{key} = {_string(value)}"
        elif isinstance(value, dict) and value:
            yield f"{key} = {{ {', '.join(f'{_string(state)} = {_string(text)}' for state, text in value.items())} }}"
        elif isinstance(value, list) and value:
            short = f"{key} = [{', '.join(map(_string, value))}]"
            yield (
                short
                if len(short) <= 100
                else "\n".join((f"{key} = [", *(f"  {_string(text)}," for text in value), "]"))
            )


def _table(header: str, keys: Mapping[str, object]) -> str:
    return "\n".join((header, *_lines(keys)))


def _commented(lines: Iterable[str]) -> str:
    return "\n".join("# " + re.sub(r"[\x00-\x1f\x7f]", " ", line) for line in lines)
