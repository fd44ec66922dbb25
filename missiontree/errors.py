"""Errors that a user can act on, and how their text is kept safe to print."""

import difflib
import re
from collections.abc import Iterable
from os import PathLike
from typing import NamedTuple

_CONTROL_CHARACTERS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_LONGEST_QUOTE = 60


class Location(NamedTuple):
    """A place in a user's file."""

    file: str | PathLike[str]
    line: int | None = None

    def __str__(self) -> str:
        return f"{self.file}:{self.line}" if self.line else str(self.file)


class InputError(Exception):
    """Bad input: where it is, what is wrong, and the likely fix."""

    def __init__(self, message: str, location: Location | None = None) -> None:
        super().__init__(message, location)
        self.message = message
        self.location = location

    def __str__(self) -> str:
        return f"{self.location}: {self.message}" if self.location else self.message


class HardwareError(Exception):
    """The robot cannot be reached, or can no longer be trusted to move."""


def printable(text: str) -> str:
    """Spell out control characters, so that a user's text cannot steer a terminal."""
    return _CONTROL_CHARACTERS.sub(lambda match: ascii(match[0])[1:-1], text)


def quoted(value: object) -> str:
    """A user's value in quotes, cut to a length that suits a message."""
    text = str(value)
    return f'"{text}"' if len(text) <= _LONGEST_QUOTE else f'"{text[:_LONGEST_QUOTE]}..."'


def suggest(word: str, known: Iterable[str], label: str = "Known") -> str:
    """A sentence naming the likeliest intended word, or else the choices."""
    by_lower_case = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word[:_LONGEST_QUOTE].lower(), by_lower_case, n=1, cutoff=0.7)
    if close:
        return f'Did you mean "{by_lower_case[close[0]]}"?'
    names = sorted(by_lower_case.values())
    return f"{label}: {', '.join(names[:60]) or 'none'}{', ...' if len(names) > 60 else ''}."
