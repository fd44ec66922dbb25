"""Helpers for testing behaviors with no hardware, no sleeping and no set-up."""

from missiontree.hal.fake import FakeRobot
from missiontree.testing.ticking import tick, tick_for, tick_until_done

__all__ = ["FakeRobot", "tick", "tick_for", "tick_until_done"]
