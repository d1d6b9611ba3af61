"""What the words around a formula say about it. The cues are English; without any, a formula is only stated."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Literal

from derive.manuscript.passages import FORMULA, Passage
from derive.manuscript.statements import Statement

Mood = Literal["defines", "supposes", "follows", "states"]

# The last of these before a formula sets its mood: "if x, then y" supposes x and concludes y.
_MOODS = re.compile(
    r"\b(?:(?P<defines>let|letting|defin\w+|denot\w+|set|setting|put|putting|where|with|try|guess|choose|call|take"
    r"|taking|introduc\w+|write|writing|of the form|substitut\w+(?= \u25a1|\s*$))"
    r"|(?P<supposes>if|iff|when|whenever|suppos\w+|assum\w+|provided|unless|conditions?|requir\w+|satisf\w+|until"
    r"|such that|s\.t|solv\w+|equations?|roots?|zeros?|constraints?|subject to|must|needs?|want|seek|consider"
    r"|equat(?:e|ing)|impos\w+|case|for(?=\s*$)|at(?=\s*$)|forall|find(?! that|\s*$)|whether|hypothesis)"
    r"|(?P<follows>then|thus|hence|so|therefore|gets?|obtain\w*|gives?|giving|yield\w*|becomes?|have|finds?|follows"
    r"|simplif\w+|reduces?|implies|equals?|finally|consequen\w+|conclude|recall|leads?|shows?|prove|verify|identity"
    r"|identities|since|because|see|note|notice|observe|rewrit\w+|comput\w+|calculat\w+|(?:long)?rightarrow"
    r"|(?:long)?leftrightarrow|qimplies))\b"
)
_TOPICS = {
    "conditional": r"\b(?:if|when|whenever|provided)\b",
    "special": r"\b(?:case|suppos|assum|without|absence|neglect|ignor|limit|instead|similarly|likewise"
    r"|analogous|example|instance|versus|whereas|while|alternativ|modif|replac|chang|now\b|other|second)",
    "substitution": r"\b(?:since|because|using|use|substitut|plug|insert|recall|given that|normali[sz]|rescal)",
    "equilibrium": r"equilibri|steady[- ]state|fixed point|stationary|critical point|\b(?:dfe|eep?|ep)\b",
    "initial": r"\binitial|\bstart",
    "jacobian": r"jacobian|lineari[sz]|community matrix|variational matrix",
    "reproduction": r"reproducti\w+ (?:number|ratio|rate)",
}
_WIDE_TOPICS = {
    "doubted": r"\b(?:false|wrong|incorrect|erroneous|mistak|contradict|absurd|impossib|nonsens|fallac|bogus|flaw"
    r"|invalid|untrue|paradox|tempt|naive|beware|misprint|typo|disprove|counterexample|freshman|not (?:true|hold"
    r"|valid|correct|the case|equal|write|work|an identity|generally|in general|always)|never|cannot|fails?\b"
    r"|(?:common|the|an|spot|find) errors?\b(?! (?:term|function|bound|is|of|in the approx))|n't\b)",
    "modular": r"\b(?:mod|modulo|modular|congruen\w+|binary|base[- ](?:\d+|two)|hexadecimal|octal|boolean|tropical"
    r"|finite field|characteristic (?:\d|two)|clock|xor|floating[- ]point|permutations?|ordinals?)\b",
    "rest": r"equilibri|steady[- ]state|fixed point",
    "solving": r"\bsolv(?:e|ing)\b|\bunknown\b|\bequate",
    "matrices": r"matri(?:x|ces)|\boperators?\b|commut|quaternion|\bvectors?\b|\bgroups? element",
    "approximate": r"approximat|\bestimate|roughly|\babout\b|truncat|neglect|first[- ]order|leading|taylor|\bsmall",
}
_THEOREM = re.compile(r"theorem|thm|lemma|lem$|prop|corollary|cor$|claim|result")
_EXERCISE = re.compile(r"exercise|problem|question|quiz|homework|^exer|^prob$")
_SHAM = re.compile(r"false|bogus|wrong|fallacy|mistake|pitfall|warning")
_DEFINING_SIGN = re.compile(r":|colon|triangle|def|Delta")


@dataclass(frozen=True)
class Cues:
    mood: Mood
    topics: frozenset[str]

    def __contains__(self, topic: str) -> bool:
        return topic in self.topics


def cues_for(passage: Passage, statement: Statement) -> Cues:
    lead = re.sub(r"\\(?:text\w*|mbox)|[\\{}]", " ", statement.lead)
    before = f"{passage.before} {lead}"
    sentence = f"{before} {FORMULA} {statement.remarks.lower()} {passage.after}"
    topics = {topic for topic, pattern in _TOPICS.items() if re.search(pattern, sentence)}
    topics |= {topic for topic, pattern in _WIDE_TOPICS.items() if re.search(pattern, passage.around + lead)}
    if re.search(r"mod\b|\\mathbb\{[ZF]\}_", passage.text.text):
        topics.add("modular")
    for block, _ in passage.setting.blocks:
        kinds = {"theorem": _THEOREM, "exercise": _EXERCISE, "doubted": _SHAM}
        topics |= {topic for topic, pattern in kinds.items() if pattern.search(block)}
    moods = [found.lastgroup for found in _MOODS.finditer(before)]
    mood = "defines" if defines_outright(statement, 1) else moods[-1] if moods else "states"
    return Cues(mood, frozenset(topics))  # type: ignore[arg-type]


def defines_outright(statement: Statement, step: int) -> bool:
    """Whether the step's sign is one such as `:=`."""
    return bool(_DEFINING_SIGN.search(statement.relations[step - 1].text))


_ARRAY_WORD = r"(?:matri(?:x|ces)|operators?|vectors?|quaternions?)"
_CALLED_BEFORE = re.compile(rf"{_ARRAY_WORD}(?: ?{FORMULA},?(?: and)?)* ?$")
_CALLED_AFTER = re.compile(
    rf"(?:,? ?(?:and )?{FORMULA})* ?(?:be|is|are|denotes?) (?:[\w{FORMULA}-]+,? ){{0,4}}{_ARRAY_WORD}"
)


def is_no_number(passage: Passage) -> bool:
    """Whether the words call this formula a matrix, an operator or the like."""
    return bool(_CALLED_BEFORE.search(passage.before[-80:]) or _CALLED_AFTER.match(passage.after))
