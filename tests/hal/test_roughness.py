"""A rough robot against the figures in docs/simulator.md."""

import json
import math
from dataclasses import astuple, fields

import numpy as np
import pytest
from scipy.constants import g

from missiontree.hal import NEATO
from missiontree.hal.sim.roughness import Roughness
from missiontree.missions.families import generate_course
from missiontree.missions.families.skew import skewed
from tests.helpers import drive, simulator

PILLAR = "cylinders: [{at: [1.2, 0], radius: 0.3}]"  # a round thing has no dark patches


def rough(text="", robot="neato", **figures):
    return simulator(text, rough=Roughness(**figures), robot=robot)


def test_the_figures_cover_their_ranges():
    drawn = np.array([astuple(Roughness.drawn(seed)) for seed in range(400)])
    ranges = {
        "dead_speed": (0, 0.02),
        "command_delay": (0.06, 0.25),
        "delay_jitter": (0, 0.03),
        "wheel_base_factor": (0.95, 1.05),
        "acceleration_factor": (0.5, 3),
        "scan_age": (0, 0.2),
        "lidar_yaw": np.radians((-3, 3)),
        "lidar_pitch": np.radians((-1, 1)),
        "lidar_noise_floor": (0.001, 0.01),
        "beams_lost_in_runs": (0.15, 0.45),
        "shaking": (0, 0.05),
        "averaging": (0, 0.45),
        "sonar_half_cone": np.radians((15, 30)),
        "sonar_incidence": np.radians((30, 45)),
        "maze_skew": np.radians((-20, 20)),
    }
    for field, values in zip(fields(Roughness), drawn.T, strict=True):
        low, high = ranges[field.name]
        assert (values.min(), values.max()) == pytest.approx((low, high), abs=0.04 * (high - low)), field.name


def test_the_mission_is_not_told():
    assert simulator(rough=Roughness.drawn(1)).spec == NEATO


def test_slow_commands_give_no_motion():
    assert drive(rough(dead_speed=0.02), 2, linear=0.019)[-1].wheels.left == 0
    assert drive(rough(dead_speed=0.02), 2, linear=0.021)[-1].wheels.left > 0.03


def test_commands_are_later_and_the_wheels_brisker():
    wheels = [seen.wheels.left for seen in drive(rough(command_delay=0.25, acceleration_factor=2), 0.5, 0.3)]
    assert wheels[4] == 0
    assert wheels[9] == pytest.approx(0.5 * 1.0 * 0.25**2, abs=0.001)


def test_a_wider_wheel_base_turns_less():
    usual, wide = rough(), rough(wheel_base_factor=1.05)
    for robot in (usual, wide):
        drive(robot, 3, angular=2)
    assert usual.true_pose.theta / wide.true_pose.theta == pytest.approx(1.05)


def test_a_scan_is_older_than_its_stamp():
    fresh, old = (drive(rough(PILLAR, scan_age=age), 2, 0.3)[-1].scan for age in (0, 0.2))
    assert fresh.time == old.time
    assert np.nanmin(old.ranges[:9]) - np.nanmin(fresh.ranges[:9]) == pytest.approx(0.06, abs=0.006)


def test_a_lidar_that_points_left_sees_things_to_the_right():
    scan = drive(rough(PILLAR, lidar_yaw=math.radians(3)), 0.2)[-1].scan
    bearings = (np.degrees(scan.angles[np.isfinite(scan.ranges)]) + 180) % 360 - 180
    assert bearings.mean() == pytest.approx(-3, abs=0.7)


def test_a_lidar_that_points_down_sees_the_floor():
    scan = drive(rough(lidar_pitch=math.radians(-2)), 0.2)[-1].scan
    assert np.nanmedian(scan.ranges[:5]) == pytest.approx(0.085 / math.sin(math.radians(2)), rel=0.02)


def test_the_lidar_is_noisier_and_loses_beams_in_runs():
    robot = rough(PILLAR, lidar_noise_floor=0.01, beams_lost_in_runs=0.4)
    ranges = np.array([seen.scan.ranges[:10] for seen in drive(robot, 60)[3::4]])
    lost = np.isnan(ranges)
    assert np.nanstd(ranges[:, 0]) == pytest.approx(0.0115, rel=0.15)
    assert lost.mean() == pytest.approx(0.41, abs=0.07)
    assert lost[:, 1:][lost[:, :-1]].mean() > 0.85


def test_the_accelerometer_shakes_only_while_moving():
    robot = rough(shaking=0.05)
    still, moving = ([seen.acceleration.y for seen in drive(robot, 10, speed)] for speed in (0, 0.2))
    assert (np.std(still) / g, np.std(moving) / g) == pytest.approx((0.01, 0.051), rel=0.15)


def test_an_averaging_accelerometer_still_feels_a_start_that_is_over():
    prompt, slow = (drive(rough(averaging=time), 0.8, 0.3)[-1].acceleration.x for time in (0, 0.45))
    assert slow - prompt == pytest.approx(0.5 * (0.66 - 0.35) / 0.45, abs=0.05)


@pytest.mark.parametrize(
    ("half_cone_deg", "incidence_deg", "is_heard"), [(30, 45, 1), (15, 45, 0), (30, 30, 0)]
)
def test_the_sonar_hears_a_slanted_wall_only_within_its_true_limits(half_cone_deg, incidence_deg, is_heard):
    figures = Roughness(
        sonar_half_cone=math.radians(half_cone_deg), sonar_incidence=math.radians(incidence_deg)
    )
    robot = simulator(
        "walls: [[[0.5, -9], [0.5, 9]]]", 0, figures, robot="ev3", start="{at: [0, 0], heading_deg: 68}"
    )
    ranges = [seen.echo.range for seen in drive(robot, 3)[1::2]]
    assert np.isfinite(ranges).all() == is_heard


@pytest.mark.parametrize("family", ["wall-maze", "door-maze", "explore"])
def test_a_maze_leans_with_its_goal(family):
    square = generate_course(family, 0)
    maze = skewed(square, math.radians(20))
    along = maze.shapes.ends - maze.shapes.starts
    headings = np.degrees(np.arctan2(along[:, 1], along[:, 0]))[: len(maze.walls)] % 180
    assert square.is_maze
    assert set(headings.round() % 180) == {0, 70}
    if "goal" in maze.briefing:
        assert maze.regions[0].contains(np.array(maze.briefing["goal"]))
        assert maze.briefing["goal"] != square.briefing["goal"]


def test_a_failed_run_names_what_it_drew(cli, write):
    tree = write(
        "m.xml", '<root BTCPP_format="4"><BehaviorTree ID="M"><AlwaysFailure/></BehaviorTree></root>'
    )
    dead_speed = f"dead_speed_mm_s={1000 * Roughness.drawn(3).dead_speed:.3g}"
    assert dead_speed in cli("run", tree, "--rough", "--seed", 3).stdout
    assert "dead_speed" not in cli("run", tree, "--seed", 3).stdout
    report = cli("eval", tree, "--rough", "--seed", 3, "--runs", 1).stdout
    assert "--seed 3 --rough" in report
    assert dead_speed in report
    figures = json.loads(cli("run", tree, "--rough", "--json").stdout)["rough"]
    assert "scan_age_ms" in figures
    assert not {"sonar_half_cone_deg", "maze_skew_deg"} & figures.keys()


def test_a_real_robot_cannot_be_made_rough(cli):
    done = cli("run", "gauntlet", "--rough", "--robot", "neato:/dev/none")
    assert (done.returncode, "for the simulator" in done.stderr) == (2, True)
