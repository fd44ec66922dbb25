"""Generators of random courses, one for each family. A seed always gives the same course."""

from collections.abc import Callable

import numpy as np

from missiontree.errors import InputError, quoted, suggest
from missiontree.hal.sim.course import Course
from missiontree.missions.families.bays import bays_course
from missiontree.missions.families.decoy import decoy_course
from missiontree.missions.families.door_maze import door_maze_course
from missiontree.missions.families.everyday import (
    cover_course,
    follow_person_course,
    patrol_course,
    people_course,
)
from missiontree.missions.families.follow_line import follow_line_course
from missiontree.missions.families.gauntlet import gauntlet_course
from missiontree.missions.families.indoors import explore_course, navigate_course
from missiontree.missions.families.kidnapped import kidnapped_course, picked_up_course
from missiontree.missions.families.ring import ring_course
from missiontree.missions.families.tile_grid import tile_grid_course
from missiontree.missions.families.triple_threat import triple_threat_course
from missiontree.missions.families.wall_maze import wall_maze_course

FAMILIES: dict[str, Callable[[np.random.Generator], Course]] = {
    "gauntlet": gauntlet_course,
    "decoy": decoy_course,
    "triple-threat": triple_threat_course,
    "wall-maze": wall_maze_course,
    "door-maze": door_maze_course,
    "tile-grid": tile_grid_course,
    "kidnapped": kidnapped_course,
    "picked-up": picked_up_course,
    "bays": bays_course,
    "navigate": navigate_course,
    "explore": explore_course,
    "ring": ring_course,
    "follow-line": follow_line_course,
    "people": people_course,
    "patrol": patrol_course,
    "cover": cover_course,
    "follow-person": follow_person_course,
}


def generate_course(family: str, seed: int) -> Course:
    if family not in FAMILIES:
        raise InputError(f"There is no family {quoted(family)}. {suggest(family, FAMILIES, 'Families')}")
    return FAMILIES[family](np.random.default_rng([seed, 2]))
