import math

import numpy as np
import pytest
from scipy.constants import g

from missiontree.behaviors import RobotState
from missiontree.geometry import wrap_angle
from missiontree.perception.odometry import WheelOdometry
from missiontree.perception.tilt import TiltEstimator
from tests.helpers import ROOM, drive, simulator


def tracked(robot, *legs):
    state = RobotState(robot.spec, np.random.default_rng(0))
    state.update(robot.read())
    for leg in legs:
        for observation in drive(robot, *leg):
            state.update(observation)
    return state


def test_scan_matching_takes_out_the_drift_of_the_wheels():
    legs = [(3, 0.25, 0), (5, 0, 2.0), (3, 0.2, 0.3), (4, 0, 2.0), (1, 0, 0)]
    blind_errors = []
    for seed in range(4):
        robot, blind = simulator(ROOM, seed), simulator("", seed)
        pose = tracked(robot, *legs).pose
        assert pose.distance_to(robot.true_pose) < 0.03
        assert abs(pose.theta - robot.true_pose.theta) < 0.02
        blind_errors.append(abs(tracked(blind, *legs).pose.theta - blind.true_pose.theta))
    assert np.mean(blind_errors) > 0.1


def test_a_sweep_made_while_turning_is_straightened():
    robot = simulator(ROOM)
    state = tracked(robot, (2, 0, 2.0))
    assert np.percentile(robot.course.shapes.distances(state.cloud.points), 90) < 0.04


def test_speeding_up_and_turning_are_not_taken_for_a_slope():
    robot = simulator()
    state = RobotState(robot.spec, np.random.default_rng(0))
    state.tilt_estimator.calibrate([(a.x, a.y, a.z) for a in (o.acceleration for o in drive(robot, 2))])
    tilts = []
    for leg in [(0.5, 0, 0), (1, 0.3, 0), (1, -0.3, 0), (2, 0.15, 1.2)]:
        for observation in drive(robot, *leg):
            state.update(observation)
            tilts.append(state.tilt.angle)
    assert math.degrees(max(tilts[10:])) < 1.5  # uncorrected, 0.5 m/s² looks like 2.9 degrees


def test_an_upside_down_accelerometer_is_refused():
    with pytest.raises(ValueError, match="check its axes"):
        TiltEstimator().calibrate([(0, 0, -g)])


def test_tilt_on_a_real_climb(public_data):
    table = np.genfromtxt(public_data / "qea-mount-doom" / "climb.csv", delimiter=",", skip_header=1)
    readings, at_rest = g * table[:, 3:], table[:, 0] < 8
    estimator, odometry, tilts = TiltEstimator(), WheelOdometry(0.248), []
    estimator.calibrate(readings[at_rest])
    for (time, left, right), reading in zip(table[:, :3], readings, strict=True):
        odometry.update(time, left, right, estimator.tilt.pitch_sine)
        estimator.update(time, reading, odometry)
        tilts.append(estimator.tilt)
    angles = np.degrees([tilt.angle for tilt in tilts])
    level = readings[at_rest].mean(axis=0)
    raw = np.degrees(np.arccos(readings @ level / np.linalg.norm(readings, axis=1) / np.linalg.norm(level)))
    assert angles[at_rest].max() < 0.5
    assert np.median(np.abs(angles - raw)[~at_rest]) < 2
    assert angles.max() < raw.max() + 3
    # The robot was climbing, so uphill lay ahead of it.
    first_leg = (table[:, 0] > 10) & (table[:, 0] < 20)
    assert all(abs(wrap_angle(tilts[row].uphill)) < math.pi / 2 for row in np.flatnonzero(first_leg))
