import math
import re

import numpy as np
import pytest

from missiontree.hal import Tone
from missiontree.hal.link.link import LinkState
from tests.hal.rig import Rig

HILL = "hills: [{at: [0.8, 0], radius: 1.5, top_radius: 0.2, height: 0.3}]\n"


def moves(rig):
    found = (
        re.match(rb"(?i)SetMotor LWheelDist (-?\d+) RWheelDist (-?\d+) Speed (\d+)", line)
        for line in rig.written
    )
    return [tuple(map(int, match.groups())) for match in found if match]


@pytest.mark.parametrize("firmware", ["botvac", "xv", "xv34"])
def test_each_family_is_told_apart_and_feels_a_raised_nose(firmware):
    rig = Rig("neato", firmware=firmware, text=HILL).connect()
    rig.run(1.0, 0.2)
    felt = rig.run(1.5)[-1].acceleration
    assert ("XV" in rig.session.model) == (firmware != "botvac")
    assert felt.x > 2
    assert abs(felt.y) < 0.8
    assert any(b" Accel " in line for line in rig.written) == (firmware != "botvac")
    assert rig.simulator.true_pose.x > 0.15


def test_it_waits_for_the_lidar_to_reach_speed_and_hands_on_each_turn_once():
    rig = Rig("neato").connect()
    assert rig.device.lidar_speed == 5
    scans = list({id(each.scan): each.scan for each in rig.run(4.0)}.values())
    assert 19 <= len(scans) <= 22
    lateness = [abs((scan.time + 0.1) % 0.2 - 0.1) for scan in scans]
    assert np.diff([scan.time for scan in scans]) == pytest.approx(0.2, abs=0.06)
    assert max(lateness) < 0.06
    assert max(lateness[-8:]) < 0.02  # its probing has found when the turns end


def test_a_lidar_that_never_turns_names_its_belt():
    rig = Rig("neato")
    rig.device._commands["SetLDSRotation"] = lambda _: []
    rig.link.step()
    assert "belt" in rig.link.cause
    assert not rig.device.test_mode


@pytest.mark.parametrize(
    ("key", "field"),
    [("accelerometer", "acceleration"), ("battery", "battery"), ("bumpers", "bumpers"), ("lidar", "scan")],
)
def test_it_does_not_wait_for_a_sensor_that_the_robot_file_takes_off(key, field):
    rig = Rig("neato", build={key: False}).connect()
    seen = rig.run(0.6, 0.2)[-1]
    assert getattr(seen, field) is None
    assert seen.wheels.left > 0.02
    assert (b"GetLDSScan\n" in rig.written) == (key != "lidar")


def test_weak_returns_from_a_near_wall_are_kept_and_a_masked_sector_is_not():
    wall = "walls: [[[0.4, -2], [0.4, 2]], [[-1, -2], [-1, 2]]]\n"
    ranges = Rig("neato", text=wall, lidar_masked_deg=((150, 210),)).connect().session.latest.scan.ranges
    assert np.nanmax(ranges[:30]) < 0.6
    assert np.isnan(ranges[150:211]).all()
    assert np.isfinite(ranges[120:150]).any()


def test_moves_are_short_within_the_speed_limit_and_never_of_zero_length():
    rig = Rig("neato").connect()
    for motion in ((9.0, 0.0), (0.1, 0.2 / 0.248), (0.0, -9.0), (0.0, 0.0)):
        rig.run(0.6, *motion)
    assert max(speed for _, _, speed in moves(rig)) == 300
    assert all(left and right and max(abs(left), abs(right)) <= speed for left, right, speed in moves(rig))
    assert moves(rig)[-1] == (1, 1, 1)


def test_the_emulator_ignores_a_zero_move_so_only_a_real_stop_stops_it():
    rig = Rig("neato").connect()
    rig.write(b"setmot 1000 1000 200\nsetmotor 0 0 0\n")
    rig.coast(2.0)
    assert not rig.is_still
    rig.session.assume_nothing()
    rig.run(1.0)
    assert abs(rig.simulator.motors.twist.linear) < 0.002


def test_wheels_that_ignore_the_stop_are_switched_off_and_on_again_for_the_next_move():
    rig = Rig("neato").connect()
    rig.run(0.5, 0.2)
    move = rig.device._commands["SetMotor"]
    move(["5000", "5000", "200"])
    rig.device._commands["SetMotor"] = lambda words: [] if words[-1] == "1" else move(words)
    rig.run(2.5)
    assert rig.is_still
    rig.run(1.0, -0.1)
    assert rig.simulator.motors.twist.linear == pytest.approx(-0.1, abs=0.01)


def test_a_slow_scan_reply_does_not_starve_the_motors():
    rig = Rig("neato", latency="uart").connect()
    rig.run(1.0, 0.1)
    speeds = []
    rig.simulator.watchers.append(lambda *_: speeds.append(rig.simulator.motors.twist.linear))
    rig.run(5.0, 0.1)
    assert min(speeds) > 0.09


def test_bumpers_wheel_lift_battery_and_sound():
    rig = Rig("neato", text="walls: [[[0.25, -2], [0.25, 2]]]\n").connect()
    assert rig.session.latest.wheels.left == pytest.approx(0, abs=0.002)  # whatever its counters said
    seen = rig.run(1.5, 0.1)[-1]
    assert seen.bumpers.left_front or seen.bumpers.right_front
    assert seen.battery.percent == 100
    rig.device.wheel_lifted = True
    assert rig.run(0.3, tone=Tone())[-1].wheels.lifted
    assert set(rig.device.sounds) == {1}


def test_closing_stops_the_wheels_and_restores_the_robot():
    rig = Rig("neato").connect()
    rig.run(1.0, 0.3)
    rig.link.close()
    rig.coast(0.2)
    assert (rig.is_still, rig.device.test_mode, rig.device.lidar_speed, rig.link.cause) == (
        True,
        False,
        0,
        "",
    )


def test_a_sleeping_robot_is_retried_and_then_reported():
    drowsy, asleep = Rig("neato"), Rig("neato")
    drowsy.outage("sleep", 0.5)
    drowsy.connect()
    asleep.outage("sleep", math.inf)
    asleep.link.step()
    assert asleep.link.state is LinkState.FAILED
    assert "probably asleep: wake it by hand" in asleep.link.cause


def test_a_flat_battery_is_never_put_in_test_mode():
    rig = Rig("neato")
    rig.device._commands["GetCharger"] = lambda _: ["Label,Value", "FuelPercent,0", "EmptyFuel,1"]
    rig.link.step()
    assert "Charge it" in rig.link.cause
    assert not any(b"TestMode" in line for line in rig.written)
