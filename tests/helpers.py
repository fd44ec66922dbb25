"""Builders that several test files share."""

from pathlib import Path

from missiontree.hal import Command
from missiontree.hal.sim.course_file import parse_course
from missiontree.hal.sim.simulator import Simulator

ROOM = "walls: [[[-2, -2], [2, -2], [2, 2], [-2, 2], [-2, -2]]]\n"


def course(text="", start="{at: [0, 0]}", robot="neato", time_limit=100):
    header = f"format: 1\nrobot: {robot}\ntime_limit_s: {time_limit}\nstart: {start}\n"
    return parse_course(header + text, Path("course.yaml"))


def simulator(text="", seed=0, **options):
    robot = Simulator(course(text, **options), seed)
    robot.connect()
    return robot


def drive(robot, seconds, linear=0.0, angular=0.0, **more):
    """Holds a command at 20 Hz, and returns the observation after each tick."""
    observations = []
    for _ in range(round(seconds * 20)):
        robot.write(Command(linear, angular, **more))
        robot.clock.advance(0.05)
        observations.append(robot.read())
    return observations


def document(body, extra=""):
    return (
        f'<root BTCPP_format="4" main_tree_to_execute="Main">\n<BehaviorTree ID="Main">\n{body}\n'
        f"</BehaviorTree>\n{extra}</root>"
    )
