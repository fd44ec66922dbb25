"""Shipped leaves, strung together in random orders on random courses."""

import os
from dataclasses import replace

import numpy as np
import pytest

from missiontree import behaviors as b
from missiontree import check
from missiontree.launch.mission import load_mission
from missiontree.launch.run import Run
from missiontree.missions.families import generate_course
from missiontree.trees import ForceSuccess, Sequence

TREES = int(os.environ.get("MISSIONTREE_RANDOM_TREES", 16))


def steps_for(rng, course, robot):
    """Those that stand still or promise to avoid obstacles, and those that promise nothing."""
    low, high = course.shapes.starts.min(axis=0), course.shapes.starts.max(axis=0)
    goal = rng.uniform(low, high).round(int(rng.integers(3))).tolist()
    route, floor_plan = {"route": "{route}"}, {"map": "{map}"} if "map" in course.reveal else {}
    careful = [
        lambda: b.Stop(),
        lambda: b.Beep(),
        lambda: b.IsLocalized(),
        lambda: b.IsLost(),
        lambda: b.AtGoal(goal=goal),
        lambda: b.Relocalize(patience=25, **floor_plan),
    ]
    bold = [
        lambda: b.DriveDistance(distance=float(rng.uniform(-0.5, 1.5))),
        lambda: b.Turn(angle_deg=float(rng.uniform(-200, 200))),
        lambda: b.SetPose(pose=(*goal, 1.0)),
        lambda: b.BackUp(),
        lambda: Sequence([b.IsSet(entry="route"), b.DriveLegs(**route)]),
    ]
    travel = [
        lambda: b.GoTo(goal=goal, retries=2),
        lambda: b.GoTo(goal=goal, retries=2, **floor_plan),
        lambda: Sequence([b.PlanRoute(goal=goal, **route, **floor_plan), b.FollowRoute(**route)]),
        lambda: Sequence([b.IsSet(entry="route"), b.FollowRoute(travel=0.8, **route)]),
    ]
    if floor_plan:
        plan = {"goal": goal, "tile": 0.3, **route, **floor_plan}
        travel.append(lambda: Sequence([b.PlanWavefront(**plan), b.FollowRoute(**route)]))
    if robot == "ev3":  # without a lidar it avoids only what is on its map, and only if it knows where it is
        listening = [
            b.SweepTurret,
            b.CalibrateGyro,
            *([lambda: b.ConfirmPose(**floor_plan)] if floor_plan else []),
        ]
        return careful + listening, bold + travel
    careful += [
        *travel,
        b.CalibrateTilt,
        b.ForgetObstacles,
        b.AllExplored,
        b.PathBlocked,
        b.MoveToOpenSpace,
        lambda: b.Turn(angle_deg=float(rng.uniform(-180, 180)), clearance=0.03),
        lambda: b.FindBucket(patience=1),
        lambda: b.FollowWall(travel=1.5),
        lambda: Sequence([b.ChooseWall(wall="{wall}"), b.GoToWall(wall="{wall}"), b.FollowWall(travel=1.5)]),
        lambda: Sequence([b.ChooseLookout(**route), b.FollowRoute(**route)]),
    ]
    return careful, [*bold, b.AscendGradient, b.DescendAndAlign, lambda: b.DockAtBucket(place=goal)]


@pytest.mark.parametrize("seed", range(TREES))
def test_it_ends_raises_nothing_and_keeps_its_promises(seed):
    rng = np.random.default_rng(seed)
    family = ("gauntlet", "navigate", "decoy", "kidnapped")[seed % 4]
    reveal = frozenset(name for name in ("start", "map") if rng.random() < 0.6)
    course = replace(generate_course(family, seed), goals=[], reveal=reveal, time_limit=900.0)
    careful, bold = steps_for(rng, course, course.robot)
    is_careful = rng.random() < 0.7
    choices = careful if is_careful else careful + bold
    tree = Sequence([ForceSuccess(choices[index]()) for index in rng.integers(len(choices), size=6)])
    assert not any(problem.is_error for problem in check(tree, robot=course.robot))
    result = Run(load_mission(tree, None, ()), course, seed, {}).run()
    assert (result.status.name, result.traceback) == ("SUCCESS", ""), result.reason
    assert not (is_careful and result.referee.contacts), result.referee.reason
