from dataclasses import replace

import numpy as np
import scipy

from missiontree.geometry import Floats, Map, Pose
from missiontree.geometry.segments import inside_polygon
from missiontree.geometry.shapes import Shapes
from missiontree.hal.sim.course import Course, Disc, Kidnap, Placement, Polygon, StopIn

_PASSAGE = 0.15  # m; a disc of this radius can get everywhere
_CORNERS = np.array(((0, 0), (1, 0), (1, 1), (0, 1)))


def kidnapped_course(rng: np.random.Generator) -> Course:
    while True:
        outline = _arena(rng)
        shapes = Shapes.of([outline], [])
        centres = Map.of_shapes(shapes, resolution=0.02).grid.centres()
        room = np.where(inside_polygon(centres, outline), shapes.distances(centres), 0.0)
        # Every place that the robot might be put down must join the one roomy part.
        if (
            all(scipy.ndimage.label(room > radius)[1] == 1 for radius in (0.11, _PASSAGE))
            and (room > _PASSAGE).mean() > 0.15
        ):
            break
    x, y = rng.choice(centres[room > _PASSAGE]).round(3).tolist()
    return Course(
        robot="ev3",
        start=Placement(Polygon(outline)),
        time_limit=150.0,
        walls=[outline],
        goals=[StopIn(Disc(x, y, 0.1))],
        reveal=frozenset({"map"}),
        briefing={"goal": [x, y]},
    )


def picked_up_course(rng: np.random.Generator) -> Course:
    """The same, with a kidnap at a time when the robot is usually on its way."""
    course = kidnapped_course(rng)
    return replace(course, time_limit=300.0, kidnaps=[Kidnap(rng.uniform(6, 16), course.start)])


def _arena(rng: np.random.Generator) -> Floats:
    """A rectangle with a notch at one corner, and perhaps a bevel, a second notch and a slot.

    It has no twin.
    """
    corners, points = _CORNERS * rng.uniform(1.0, 1.25, 2), []
    for index, corner in enumerate(corners):
        back, on = (np.sign(corners[(index + step) % 4] - corner) for step in (-1, 1))
        first, second = rng.uniform(0.25, 0.6, 2) if index == 0 else rng.uniform(0.15, 0.4, 2)
        shape = "notch" if index == 0 else rng.choice(("plain", "notch" if index == 1 else "plain", "bevel"))
        cut = [corner + first * back, corner + first * back + second * on, corner + second * on]
        points += {"plain": [corner], "notch": cut, "bevel": cut[::2]}[str(shape)]
        if index == 2 and rng.random() < 0.4:
            near, depth = corner + 0.45 * on, rng.uniform(0.2, 0.5) * back
            points += [near, near + depth, near + depth + 0.15 * on, near + 0.15 * on]
    outline = Pose(theta=rng.integers(4) * np.pi / 2).to_world(
        np.array([*points, points[0]]) * (rng.choice((-1, 1)), 1)
    )
    placed: Floats = (outline - outline.min(axis=0)).round(3)
    return placed
