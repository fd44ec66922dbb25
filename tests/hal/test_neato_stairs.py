import math
from dataclasses import replace

import pytest

from missiontree.behaviors import DriveDistance, RobotAction
from missiontree.doctor.drop_sensors import calibrate_drop_sensors
from missiontree.errors import InputError
from missiontree.hal.neato.drop_guard import DropGuard
from missiontree.hal.robot_file import DropCalibration, read_settings, write_settings
from missiontree.runtime.result import Outcome
from missiontree.trees import Sleep
from tests.hal.neato_bench import Bench, hold

FLOORS = {"botvac": (12, 14), "xv": (60, 60), "xv34": (0, 0)}


class Charge(RobotAction):
    """As a user's leaf it gets every scan, which is when a slow link is at its blindest."""

    def steps(self):
        while True:
            self.drive(9.0)
            yield


def calibrated(link="usb", firmware="botvac", edge=math.inf):
    bench = Bench(link, firmware, drop_sensors_mm=DropCalibration(FLOORS[firmware], (150, 150)))
    bench.device.drop_sensors.edge = edge
    return bench


def calibrate(bench, lifts=True):
    def ask(question, _):
        bench.device.wheel_lifted = lifts and question.startswith("Hold")
        return "y"

    said = []
    with bench:
        calibrate_drop_sensors(bench, ask, said.append)
    return " ".join(said)


@pytest.mark.parametrize("edge", [0.5, 0.53, 0.56, 0.59])
@pytest.mark.parametrize("firmware", ["botvac", "xv"])
@pytest.mark.parametrize("link", ["usb", "uart"])
def test_the_run_ends_at_a_drop_before_the_wheels_reach_it(link, firmware, edge):
    bench = calibrated(link, firmware, edge)
    result = bench.run(Charge(), time_limit=15)
    assert result.status is Outcome.FAULT
    assert "there is a drop under the robot's" in result.reason
    assert 0.01 < bench.device.drop_sensors.least_room < 0.13
    assert not any("stairs" in warning for warning in result.warnings)


@pytest.mark.parametrize("link", ["usb", "uart"])
@pytest.mark.parametrize("reply", [["SensorName,Unit,Value", "DropSensorLeft,mm,12,"], []])
def test_sensors_that_fall_silent_just_before_the_edge_stop_it_in_time(link, reply):
    bench = calibrated(link, edge=0.6)

    def spoil():
        if bench.simulator.true_pose.x > 0.45:
            bench.device._commands["GetAnalogSensors"] = lambda _: reply

    result = bench.run(Charge(), 15, spoil)
    assert result.reason == "no fresh reading from the drop sensors for 5 s"
    assert bench.device.drop_sensors.least_room > 0


def test_a_calibrated_robot_whose_sensors_cannot_be_read_does_not_start():
    bench = calibrated()
    bench.device._commands["GetAnalogSensors"] = lambda _: ["SensorName,Unit,Value"]
    assert bench.run(Charge()).reason == "the Neato's drop sensors cannot be read"


@pytest.mark.parametrize("link", ["usb", "uart"])
def test_a_calibrated_robot_drives_on_a_floor_without_halting(link):
    bench, speeds = calibrated(link), []
    result = bench.run(Charge(), 6, lambda: speeds.append(bench.simulator.motors.twist.linear))
    assert "ran out of time" in result.reason
    assert min(speeds[40:]) > 0.95 * bench.spec.drive.max_wheel_speed > 0.12


def test_the_driver_holds_the_wheels_at_a_drop_with_no_gate_to_tell_it():
    with calibrated(edge=0.4) as bench:
        hold(bench, 4.0, 0.3)
    assert bench.device.drop_sensors.least_room > 0


@pytest.mark.parametrize(("link", "remedy"), [("usb", "missiontree doctor"), ("pi", "connect by USB")])
def test_a_run_without_the_protection_says_so_once_with_the_remedy(link, remedy):
    bench = Bench(link)
    bench.device.drop_sensors.edge = 0.3
    (warning,) = bench.run(DriveDistance(distance=0.4)).warnings
    assert warning.startswith("Nothing stops this robot at stairs.")
    assert remedy in warning
    assert bench.device.drop_sensors.least_room < 0


def test_a_calibration_does_not_pass_for_protection_behind_the_pi():
    assert "stairs" in calibrated("pi").run(Sleep(msec=100)).warnings[0]


@pytest.mark.parametrize(("link", "firmware"), [("usb", "xv"), ("usb", "xv34"), ("uart", "botvac")])
def test_doctor_calibrates_each_family_and_the_file_keeps_it(link, firmware, tmp_path):
    bench = Bench(link, firmware, robot="neato:COM3")
    calibrate(bench)
    write_settings(bench.session.settings, tmp_path / "robot.yaml")
    saved = read_settings(tmp_path / "robot.yaml")
    assert saved.drop_sensors_mm == DropCalibration(FLOORS[firmware], (150, 150))


def test_doctor_keeps_no_calibration_that_tells_nothing():
    never_lifted, unreadable = Bench(), Bench()
    unreadable.device._commands["GetAnalogSensors"] = lambda _: []
    assert "cannot be told apart" in calibrate(never_lifted, lifts=False)
    assert "cannot be read" in calibrate(unreadable)
    assert (
        never_lifted.session.settings.drop_sensors_mm is unreadable.session.settings.drop_sensors_mm is None
    )


def test_each_sensor_is_judged_by_its_own_readings_whichever_way_they_move():
    guard = DropGuard(DropCalibration(floor=(20, 60), held_up=(400, 0)))
    floor = guard.judge(0.0, (40, 45))
    assert (floor.left, floor.right) == (False, False)
    assert guard.judge(0.0, (100, 60)) == replace(floor, left=True)  # a step is shallower than a lift
    assert guard.judge(0.0, (20, 10)) == replace(floor, right=True)


@pytest.mark.parametrize(
    ("value", "complaint"),
    [
        ("40", "key: value"),
        ("{floor: [12, 14]}", "held_up"),
        ("{floor: [12], held_up: [150, 150]}", "left, right"),
        ("{floor: [12, -1], held_up: [150, 150]}", "left, right"),
        ("{floor: [12, .nan], held_up: [150, 150]}", "must be a number"),
        ("{floor: [12, 14], held_up: [150, 20]}", "must differ"),
    ],
)
def test_a_bad_calibration_in_a_robot_file_names_the_fix(write, value, complaint):
    with pytest.raises(InputError, match=complaint):
        read_settings(write("robot.yaml", f"format: 1\nrobot: neato:COM3\ndrop_sensors_mm: {value}\n"))
