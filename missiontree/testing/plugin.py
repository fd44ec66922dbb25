"""The pytest plugin, which is active once missiontree is installed."""

import sys
from collections.abc import Generator
from pathlib import Path
from typing import TYPE_CHECKING

import pytest

from missiontree.testing.watched import WATCHED

if TYPE_CHECKING:
    from missiontree.clock import VirtualClock
    from missiontree.hal.fake import FakeRobot

_MOST_TREES = 3
_TREES = pytest.StashKey[str]()


@pytest.fixture
def fake_robot() -> "FakeRobot":
    """A noiseless Neato on an empty level floor."""
    from missiontree.hal.fake import FakeRobot

    return FakeRobot()


@pytest.fixture
def manual_clock(fake_robot: "FakeRobot") -> "VirtualClock":
    """The fake robot's clock, which its trees' timers follow. It moves by ticks and by `advance(seconds)`."""
    return fake_robot.clock


def pytest_collectstart(collector: pytest.Collector) -> None:
    """Each project's tests import its own nodes.py, though Python keeps only one module of a name."""
    if (
        not isinstance(collector, pytest.Module)
        or not (nodes := collector.path.with_name("nodes.py")).is_file()
    ):
        return
    if (loaded := getattr(sys.modules.get("nodes"), "__file__", None)) and Path(loaded) != nodes:
        del sys.modules["nodes"]
    sys.path.insert(0, str(nodes.parent))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: pytest.Item) -> Generator[None, None, None]:
    token = WATCHED.set({})
    try:
        return (yield)
    except BaseException:
        latest = list((WATCHED.get() or {}).values())[-_MOST_TREES:]
        item.stash[_TREES] = "\n\n".join(describe() for describe in latest)
        raise
    finally:
        WATCHED.reset(token)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    report = yield
    if report.when == "call" and report.failed and (trees := item.stash.get(_TREES, "")):
        report.sections.append(("behavior tree", trees))
    return report
