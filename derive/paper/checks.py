"""Checks files: a paper's reviewed findings, each with a line on its likely cause."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from derive.paper.document import FORMAT, read_document
from derive.results import FINDINGS, Audit


@dataclass(frozen=True)
class Finding:
    verdict: str
    cause: str = ""


def checks_file(folder: str | os.PathLike[str], paper_id: str) -> Path:
    return Path(folder) / f"{paper_id}.toml"


def read_checks(file: Path) -> dict[str, Finding]:
    """The reviewed findings by claim. A paper with no checks file has none."""
    findings: dict[str, Finding] = {}
    for entry in read_document(str(file), ("finding",)).get("finding").items() if file.exists() else ():
        entry.table(("claim", "verdict", "cause"))
        claim, verdict = (entry.need(key, "a finding") for key in ("claim", "verdict"))
        if verdict.text() not in FINDINGS:
            raise verdict.error(f"a finding's verdict is one of {', '.join(sorted(FINDINGS))}")
        if claim.text() in findings:
            raise claim.error(f"claim `{claim.value}` is listed twice")
        findings[claim.value] = Finding(verdict.value, entry.get("cause").text())
    return findings


def with_causes(audit: Audit, reviewed: Mapping[str, Finding]) -> Audit:
    """The audit, with the reviewed cause on each finding that still has its reviewed verdict."""
    claims = (
        replace(result, cause=finding.cause)
        if (finding := reviewed.get(result.id)) and finding.verdict == result.verdict
        else result
        for result in audit.claims
    )
    return replace(audit, claims=tuple(claims))


def differences(audit: Audit, reviewed: Mapping[str, Finding]) -> tuple[str, ...]:
    """A sentence for each finding that has appeared, changed or vanished since the review."""
    verdicts: dict[str, str] = {result.id: result.verdict for result in audit.claims}
    found = []
    for claim in verdicts | dict.fromkeys(reviewed, ""):
        now, then = verdicts.get(claim, "not in the paper"), reviewed.get(claim)
        if then and then.verdict != now:
            found.append(f"{audit.id} ({claim}) is {now}, but was reviewed as {then.verdict}")
        elif not then and now in FINDINGS:
            found.append(f"{audit.id} ({claim}) is {now}, and has not been reviewed")
    return tuple(found)


def checks_text(audit: Audit, reviewed: Mapping[str, Finding]) -> str:
    """A checks file that accepts the audit's findings, and keeps the causes already written."""
    blocks = [f"format = {FORMAT}\n"]
    for result in audit.claims:
        if result.verdict in FINDINGS:
            cause = reviewed[result.id].cause if result.id in reviewed else ""
            values = {"claim": result.id, "verdict": result.verdict, "cause": cause}
            blocks.append(
                "[[finding]]\n" + "".join(f"{key} = {_quoted(text)}\n" for key, text in values.items())
            )
    return "\n".join(blocks)


def _quoted(text: str) -> str:
    if "\\" in text and "'" not in text and text.isprintable():
        return f"'{text}'"
    return '"' + "".join(_escaped(character) for character in text) + '"'


def _escaped(character: str) -> str:
    if character in '"\\':
        return f"\\{character}"
    return character if character.isprintable() else f"\\U{ord(character):08x}"
