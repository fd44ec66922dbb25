"""A sensor and an actuator from a user's own package."""

import json
from dataclasses import dataclass

import pytest

import missiontree
from missiontree import Status
from missiontree.behaviors import DriveDistance, RobotAction
from missiontree.hal import NEATO, Device
from missiontree.runtime.recording.reader import Recording
from missiontree.testing import FakeRobot, tick, tick_for
from missiontree.trees import AlwaysSuccess, Parallel


@dataclass(frozen=True)
class Warmth:
    time: float
    celsius: float


@dataclass(frozen=True)
class Blow:
    power: float


THERMOMETER = Device(
    "thermometer", reading=Warmth, max_age=0.5, simulate=lambda time, pose: Warmth(time, 20 + 100 * pose.x)
)
FAN = Device("fan", command=Blow)


class Cool(RobotAction):
    needs = (THERMOMETER, FAN)
    drives = False
    too_warm = 30

    def update(self):
        if self.robot.reading(THERMOMETER).celsius > self.too_warm:
            self.send(FAN, Blow(0.5))
        return Status.RUNNING


class CoolLater(Cool):
    too_warm = 40


def errand(leaf):
    return Parallel([DriveDistance(distance=0.3), leaf(name="Cool")], success_count=1)


def test_it_is_simulated_recorded_shown_and_replayed(tmp_path):
    path = tmp_path / "run.mcap"
    assert missiontree.run(errand(Cool), record=path).passed
    readings = [seen.devices["thermometer"].celsius for seen, _ in Recording(path).ticks()]
    assert readings[-1] - readings[0] == pytest.approx(30, abs=3)
    shown = [json.loads(line).get("devices") for line in Recording(path).views()]
    assert {each["fan"] for each in shown if each} == {"off", "power 0.5"}
    assert missiontree.replay(path, mission=errand(Cool)).passed
    assert not missiontree.replay(path, mission=errand(CoolLater)).passed


def test_it_is_faked_and_its_command_lasts_one_tick():
    fake, leaf = FakeRobot(NEATO.with_devices(THERMOMETER, FAN)), Cool()
    fake.sense(THERMOMETER, celsius=35)
    tick(leaf, fake)
    assert fake.command.devices == {"fan": Blow(0.5)}
    fake.sense(THERMOMETER, celsius=25)
    tick(leaf, fake)
    assert fake.command.devices == {}


def test_a_halted_leafs_command_is_void():
    fake = FakeRobot(NEATO.with_devices(THERMOMETER, FAN))
    fake.sense(THERMOMETER, celsius=35)
    assert tick(Parallel([Cool(), AlwaysSuccess()], success_count=1), fake) is Status.SUCCESS
    assert fake.command.devices == {}


def test_a_stale_one_stops_the_wheels():
    fake, tree = FakeRobot(NEATO.with_devices(THERMOMETER, FAN)), errand(Cool)
    tick_for(tree, fake, 0.3)
    assert fake.command.linear > 0
    fake.freeze(THERMOMETER)
    tick_for(tree, fake, 0.7)
    assert fake.command.linear == 0


def test_a_robot_without_it_is_refused_before_it_moves():
    messages = [problem.message for problem in missiontree.check(Cool(), robot="neato")]
    assert "Cool needs a device that the neato lacks: thermometer" in messages[0]


def test_a_reading_without_a_time_is_refused():
    with pytest.raises(TypeError, match='needs a field "time"'):
        Device("fan", reading=Blow)
