from collections.abc import Iterable
from typing import Any

from missiontree.errors import InputError, quoted
from missiontree.formats.yaml_document import parse_yaml

_FLAGS = {"true": True, "false": False}


def parse_settings(assignments: Iterable[str] | None) -> dict[str, Any]:
    """Values are read as in a course's briefing, so numbers and [lists] work; anything else is text."""
    settings = {}
    for assignment in assignments or ():
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not key or not equals:
            raise InputError(f"--set needs KEY=VALUE, such as speed=0.2, not {quoted(assignment)}.")
        source = text if text.startswith("[") or text.lstrip("+-.")[:1].isdigit() else None
        try:
            value = parse_yaml(source, "", 100_000).plain() if source else text
        except InputError as error:
            if text.startswith("["):
                raise InputError(f"--set {key}: {error.message}") from None
            value = text
        settings[key] = value if isinstance(value, list | int | float) else _FLAGS.get(text.lower(), text)
    return settings
