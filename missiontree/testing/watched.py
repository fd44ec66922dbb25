"""The trees that the current test has ticked, for the plugin to print if it fails."""

from collections.abc import Callable
from contextvars import ContextVar

# Each tree's id, and a function that describes it.
WATCHED: ContextVar[dict[int, Callable[[], str]] | None] = ContextVar("watched trees", default=None)


def watch(tree: object, describe: Callable[[], str]) -> None:
    if (trees := WATCHED.get()) is not None:
        trees[id(tree)] = describe
