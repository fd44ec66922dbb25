"""Courses for `navigate` and `explore`."""

import math

import numpy as np
import scipy

from missiontree.geometry import Floats, Map, Pose
from missiontree.hal.sim.course import Box, Course, Disc, Placement, Polygon, StopIn
from missiontree.missions.families.mazes import Cell, edge_between, links_between, outer_links, spanning_links
from missiontree.planning.maps.inflation import clearance

_PASSAGE = 0.28  # m


def flat_walls(
    rooms: list[Cell], corners: tuple[Cell, ...], rng: np.random.Generator
) -> tuple[list[Floats], Floats]:
    """The walls of rooms on a grid, with just enough doorways; and the outline through those corners."""
    lines = np.vstack((np.zeros(2), rng.uniform(2.4, 4.0, (3, 2)).cumsum(axis=0)))
    doorways, walls = spanning_links(rooms, rng), []
    for link in (*links_between(rooms), *outer_links(rooms)):
        start, end = lines[edge_between(*link).astype(int), (0, 1)]
        length = math.dist(start, end)
        first, second = (
            start + (rng.uniform(0.3, length - 1.2) + np.array(((0,), (0.9,)))) * (end - start) / length
        )
        walls += (
            [np.array((start, first)), np.array((second, end))]
            if link in doorways
            else [np.array((start, end))]
        )
    return walls, lines[np.array(corners), (0, 1)]


def navigate_course(rng: np.random.Generator) -> Course:
    """Five rooms of unequal size with furniture, some of which the map lacks."""
    rooms = [(0, 0), (1, 0), (2, 0), (0, 1), (1, 1)]
    while True:
        walls, outline = flat_walls(rooms, ((0, 0), (3, 0), (3, 1), (2, 1), (2, 2), (0, 2)), rng)
        places = [
            point
            for point in rng.uniform(0, outline.max(axis=0), (14, 2)).tolist()
            if Polygon(outline).contains(np.array(point))
        ]
        boxes = [
            Box(Pose(x, y, rng.uniform(0, math.pi)), rng.uniform(0.3, 0.8), rng.uniform(0.3, 0.8), index < 4)
            for index, (x, y) in enumerate(places[1:])
        ]
        course = Course(
            start=Placement(Polygon(outline)),
            time_limit=400.0,
            walls=walls,
            boxes=boxes,
            goals=[StopIn(Disc(places[0][0], places[0][1], 0.1))],
            reveal=frozenset({"map"}),
            briefing={"goal": places[0]},
        )
        if is_one_space(course, Polygon(outline), np.array(places[0])):
            return course


def explore_course(rng: np.random.Generator) -> Course:
    """A maze of 6 by 6 cells with a few loops, from one corner to the other."""
    cells = [(x, y) for x in range(6) for y in range(6)]
    side = rng.uniform(0.7, 0.9)
    gaps = spanning_links(cells, rng)
    shut = [link for link in links_between(cells) if link not in gaps and rng.random() > 0.1]
    return Course(
        start=Placement(Pose(side / 2, side / 2, rng.uniform(-math.pi, math.pi))),
        time_limit=600.0,
        is_maze=True,
        walls=[side * edge_between(*link) for link in (*shut, *outer_links(cells))],
        goals=[StopIn(Disc(5.5 * side, 5.5 * side, 0.25))],
        reveal=frozenset({"start"}),
        briefing={"goal": [5.5 * side, 5.5 * side]},
    )


def is_one_space(course: Course, outline: Polygon, goal: np.ndarray) -> bool:
    """Whether the goal can be reached with room to spare from wherever the robot might be put down."""
    drawn = Map.of_shapes(course.shapes, resolution=0.05)
    room = clearance(drawn.occupied, 0.05)
    regions = scipy.ndimage.label(room > _PASSAGE - 0.05)[0]
    home = regions.flat[drawn.grid.flat_indices(goal)]
    strays = (
        drawn.grid.centres_of(np.argwhere(regions == label)[0])
        for label in range(1, regions.max() + 1)
        if label != home
    )
    is_clear = room.flat[drawn.grid.flat_indices(goal)] > 0.35 and not course.is_buried(goal)
    return bool(is_clear and scipy.ndimage.label(room > _PASSAGE)[1] <= regions.max()) and not any(
        outline.contains(point) and not course.is_buried(point) for point in strays
    )
