"""The Gauntlet's pen with a second cylinder in it, which is nearly the bucket's size."""

import math
from dataclasses import replace

import numpy as np

from missiontree.geometry import Pose
from missiontree.hal.sim.course import Course, Cylinder
from missiontree.missions.families.gauntlet import gauntlet_course
from missiontree.missions.families.pen import is_reachable

_DIFFERENCE = 0.03  # m of radius, either way from the nominal
_FROM_OTHERS, _FROM_THE_START = 0.15, 0.6  # m from its rim
_TRIES = 20


def decoy_course(rng: np.random.Generator) -> Course:
    while True:
        course = gauntlet_course(rng)
        start, outline = course.start.where, course.walls[0]
        assert isinstance(start, Pose)
        radius = course.briefing["bucket_radius"] + rng.choice((-_DIFFERENCE, _DIFFERENCE))
        for centre in rng.uniform(outline.min(axis=0), outline.max(axis=0), (_TRIES, 2)):
            decoy = Cylinder(float(centre[0]), float(centre[1]), radius, "decoy")
            if (
                course.shapes.distances(centre) > radius + _FROM_OTHERS
                and math.dist(centre, start.position) > radius + _FROM_THE_START
                and not course.is_buried(centre)
                and is_reachable(outline, course.boxes, [*course.cylinders, decoy], start.position)
            ):
                return replace(course, cylinders=[*course.cylinders, decoy])
