"""The pytest plugin, which is active once missiontree is installed."""

import pytest

from missiontree.hal.fake import FakeRobot


@pytest.fixture
def fake_robot() -> FakeRobot:
    """A noiseless Neato on an empty level floor."""
    return FakeRobot()
