"""Helpers for testing behaviors with no hardware, no sleeping and no set-up."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from missiontree.clock import VirtualClock
    from missiontree.hal.fake import FakeRobot
    from missiontree.testing.stubs import Stub, stub
    from missiontree.testing.ticking import (
        assert_replays,
        simulate,
        tick,
        tick_for,
        tick_until,
        tick_until_done,
    )

__all__ = [
    "FakeRobot",
    "Stub",
    "VirtualClock",
    "assert_replays",
    "simulate",
    "stub",
    "tick",
    "tick_for",
    "tick_until",
    "tick_until_done",
]

_HOMES = {"FakeRobot": "hal.fake", "VirtualClock": "clock", "Stub": "testing.stubs", "stub": "testing.stubs"}


def __getattr__(name: str) -> Any:
    # The plugin loads in every pytest run, so nothing heavy is imported until a test asks for it.
    if name not in __all__:
        raise AttributeError(f"module 'missiontree.testing' has no attribute {name!r}")
    return getattr(import_module(f"missiontree.{_HOMES.get(name, 'testing.ticking')}"), name)
