"""Where things stand in TOML text, which `tomllib` does not say."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterator

Place = tuple[str | int, ...]  # the keys and list positions that lead to a value

_TOKEN = re.compile(
    r"""(?P<skip>[ \t]+|\#[^\n]*)
    |'''.*?'{3,5}|\"\"\"(?:[^\\]|\\.)*?"{3,5}|'[^'\n]*'|"(?:[^"\\\n]|\\.)*+"
    |[\w+:-]+|.""",
    re.VERBOSE | re.DOTALL,
)
_ESCAPE = re.compile(
    r"""\\(?:[\\"\s]|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|[nrt](?![a-zA-Z])|(?P<latex>[a-zA-Z]+|.))"""
)


def _tokens(text: str) -> Iterator[tuple[str, int]]:
    line = 1
    for match in _TOKEN.finditer(text):
        if not match["skip"]:
            yield match[0], line
            line += match[0].count("\n")


def swallowed_backslash(text: str) -> tuple[int, str] | None:
    r"""The line and text of the first LaTeX command in double quotes, as in "\beta"."""
    for token, line in _tokens(text):
        if token[0] == '"':
            for escape in _ESCAPE.finditer(token):
                if escape["latex"]:
                    return line + token.count("\n", 0, escape.start()), escape[0]
    return None


def lines_by_place(text: str) -> dict[Place, int]:
    """The line on which each table, key and list item of valid TOML begins."""
    return _Scanner(text).scan()


class _Scanner:
    def __init__(self, text: str) -> None:
        self.tokens = list(_tokens(text + "\n"))[::-1]
        self.lines: dict[Place, int] = {}
        self.counts: dict[Place, int] = {}  # the tables so far in each list of tables

    def scan(self) -> dict[Place, int]:
        table: Place = ()
        while self.tokens:
            if self._take("["):
                table = self._header()
            elif not self._take("\n"):
                self._pair(table)
        return self.lines

    def _take(self, *wanted: str) -> bool:
        if found := self.tokens[-1][0] in wanted:
            self.tokens.pop()
        return found

    def _key(self, place: Place) -> Place:
        while True:
            token, line = self.tokens.pop()
            if place in self.counts:
                place = (*place, self.counts[place] - 1)
            place = (*place, tomllib.loads(f"key = {token}")["key"] if token[0] in "'\"" else token)
            self.lines.setdefault(place, line)
            if not self._take("."):
                return place

    def _header(self) -> Place:
        repeated = self._take("[")
        line = self.tokens[-1][1]
        place = self._key(())
        if repeated:
            self.counts[place] = self.counts.get(place, 0) + 1
            place = (*place, self.counts[place] - 1)
        self.lines[place] = line
        while self._take("]"):
            pass
        return place

    def _pair(self, table: Place) -> None:
        place = self._key(table)
        self._take("=")
        self._value(place)

    def _value(self, place: Place) -> None:
        token, line = self.tokens.pop()
        self.lines[place] = line + (token[3:4] == "\n")  # a long string's opening newline is not part of it
        if token in ("[", "{"):
            count = 0
            while not self._take("]", "}"):
                if self._take(",", "\n"):
                    continue
                if token == "[":
                    self._value((*place, count))
                    count += 1
                else:
                    self._pair(place)
        else:
            while self.tokens[-1][0] not in (",", "]", "}", "\n"):  # the rest of a decimal or a date
                self.tokens.pop()
