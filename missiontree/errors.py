"""Errors that a user can act on, and how their text is kept safe to print."""

import difflib
import re
from collections.abc import Callable, Iterable
from os import PathLike
from typing import NamedTuple

_CONTROL_CHARACTERS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_LONGEST_QUOTE = 60
_MOST_ERRORS = 200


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
        return "\n".join(self.lines())

    def lines(self) -> list[str]:
        return [f"{self.location}: {self.message}" if self.location else self.message]


class Problem(NamedTuple):
    message: str
    location: Location | None
    is_error: bool

    def __str__(self) -> str:
        place = f"{self.location}: " if self.location else ""
        return f"{place}{'' if self.is_error else 'warning: '}{self.message}"


class ProblemsError(InputError):
    """Every problem of a check that found at least one error."""

    def __init__(self, problems: list[Problem]) -> None:
        first = next(problem for problem in problems if problem.is_error)
        super().__init__(first.message, first.location)
        self.args = (problems,)
        self.problems = problems

    def lines(self) -> list[str]:
        return [str(problem) for problem in self.problems]


class Problems:
    """Collects what is wrong, so that a user hears of everything at once and of nothing twice."""

    def __init__(self) -> None:
        self._found: dict[Problem, None] = {}
        self._errors = 0

    def extend(self, problems: Iterable[Problem]) -> None:
        for problem in problems:
            self._errors += problem.is_error and problem not in self._found
            self._found[problem] = None

    def error(self, message: str, location: Location | None) -> None:
        self.extend([Problem(message, location, True)])
        if self._errors >= _MOST_ERRORS:
            raise ProblemsError([*self.listed(), Problem("Stopped here: fix these first.", None, True)])

    def warn(self, message: str, location: Location | None) -> None:
        self._found[Problem(message, location, False)] = None

    def listed(self) -> list[Problem]:
        """By file and line."""
        return sorted(
            self._found, key=lambda p: (str(p.location[0]), p.location[1] or 0) if p.location else ("", 0)
        )

    def raise_if_errors(self) -> None:
        if self._errors:
            raise ProblemsError(self.listed())


class HardwareError(Exception):
    """The robot cannot be reached, or can no longer be trusted to move."""


def printable(text: str) -> str:
    """Spell out control characters, so that a user's text cannot steer a terminal."""
    return _CONTROL_CHARACTERS.sub(lambda match: ascii(match[0])[1:-1], text)


def as_text(value: object, form: Callable[[object], str] = str) -> str:
    """Whatever a user's value is, and whatever its own `__str__` does."""
    try:
        return form(value)
    except Exception:
        return f"<{type(value).__name__} that cannot be shown>"


def quoted(value: object) -> str:
    """A user's value in quotes, cut to a length that suits a message."""
    text = as_text(value)
    return f'"{text}"' if len(text) <= _LONGEST_QUOTE else f'"{text[:_LONGEST_QUOTE]}..."'


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence naming the likeliest intended word; empty if none is close."""
    by_lower_case = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word[:_LONGEST_QUOTE].lower(), by_lower_case, n=1, cutoff=0.7)
    return f'Did you mean "{by_lower_case[close[0]]}"?' if close else ""


def suggest(word: str, known: Iterable[str], label: str = "Known") -> str:
    """A sentence naming the likeliest intended word, or else the choices."""
    names = sorted(known)
    listed = f"{', '.join(names[:60]) or 'none'}{', ...' if len(names) > 60 else ''}"
    return did_you_mean(word, names) or f"{label}: {listed}."
