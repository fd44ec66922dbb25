"""Flats with people in them, rounds to patrol, and floors to cover."""

import math
from dataclasses import replace

import numpy as np
import scipy

from missiontree.geometry import Floats, Map, Path, Pose
from missiontree.geometry.arrays import lengths, unit_vectors
from missiontree.hal.sim.course import (
    Box,
    Charge,
    Course,
    Cover,
    Cylinder,
    Disc,
    Follow,
    Goal,
    Placement,
    Polygon,
    Reach,
    StopIn,
)
from missiontree.hal.walking import Person
from missiontree.missions.families.indoors import flat_walls, is_one_space, navigate_course
from missiontree.planning.search.routes import NoRouteError, Planner

_WALKING_ROOM = 0.25  # m from a person's middle to a wall
_STANDING_ROOM = 0.4  # m round a start or a waypoint
_AT_A_WAYPOINT = 0.2  # m
_TABLE_LEG = 0.025  # m of radius
_SHOULDERS = 0.42  # m between two people, who would otherwise walk through each other
_TRIES = 40  # in one flat
_L_SHAPE = ((0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2))


class _Flat:
    """Places and ways in a furnished flat."""

    def __init__(self, course: Course, rng: np.random.Generator) -> None:
        assert isinstance(course.start.where, Polygon)
        self._course, self._outline, self._rng = course, course.start.where, rng
        self._planner = Planner(Map.of_shapes(course.shapes, resolution=0.05), _WALKING_ROOM, comfort=0.25)

    def is_roomy(self, point: Floats) -> bool:
        is_inside = self._outline.contains(point) and not self._course.is_buried(point)
        return bool(is_inside and self._course.shapes.distances(point) > _STANDING_ROOM)

    def is_clear(self, start: Floats, end: Floats) -> bool:
        return bool(self._course.shapes.distances(np.linspace(start, end, 30)).min() > _WALKING_ROOM)

    def place(self) -> Floats:
        corners = self._outline.corners
        while True:
            point: Floats = self._rng.uniform(corners.min(axis=0), corners.max(axis=0))
            if self.is_roomy(point):
                return point

    def way(self, start: Floats, end: Floats) -> Floats:
        """Raises NoRouteError."""
        return self._planner.route(start, end)

    def pacer(self, name: str) -> Person:
        """Someone who walks to and fro, often from one room to another."""
        while math.dist(start := self.place(), end := self.place()) < 2:
            pass
        way = self.way(start, end)
        return Person(np.vstack((way, way[-2:0:-1])), name, self._rng.uniform(0.3, 1.0), loop=True)


def people_course(rng: np.random.Generator) -> Course:
    """A flat of the `navigate` family, in which three people walk."""
    while True:
        course = navigate_course(rng)
        flat = _Flat(course, rng)
        people: list[Person] = []
        try:
            for _ in range(_TRIES):
                person = flat.pacer(f"person {len(people) + 1}")
                if not any(_share_a_lane(person, other) for other in people):
                    people.append(person)
                if len(people) == 3:
                    return replace(course, people=people)
        except NoRouteError:
            continue


def _share_a_lane(first: Person, second: Person) -> bool:
    """Paths may cross. People take no notice of each other, so they cannot pass in one lane."""
    ways = (Path(each.path[: len(each.path) // 2 + 1]) for each in (first, second))
    points = (way.at(np.arange(0, way.length, 0.1)) for way in ways)
    return bool(0.1 * (scipy.spatial.distance.cdist(*points).min(axis=1) < _SHOULDERS).sum() > 3 * _SHOULDERS)


def patrol_course(rng: np.random.Generator) -> Course:
    """Half have no map. A quarter each have a waypoint inside a box, a weak battery, or a person."""
    while True:
        course = navigate_course(rng)
        flat = _Flat(course, rng)
        home, *stops = (flat.place().round(2) for _ in range(rng.integers(4, 6)))
        try:
            ways = [flat.way(*ends) for ends in zip([home, *stops], [*stops, home], strict=True)]
            people = [flat.pacer("person")] if rng.random() < 0.25 else []
        except NoRouteError:
            continue
        if min(math.dist(way[0], way[-1]) for way in ways) > 1 and _is_clear_of(home, people):
            break
    laps, waypoints = int(rng.integers(1, 3)), [stop.tolist() for stop in stops]
    goals: list[Goal] = [Reach(Disc(x, y, _AT_A_WAYPOINT)) for x, y in waypoints * laps]
    if course.boxes and rng.random() < 0.25:
        waypoints.insert(1, course.boxes[0].pose.position.round(2).tolist())
    battery = None
    if rng.random() < 0.25:  # twenty laps would take far longer than it lasts
        percent, lasts = rng.uniform(30, 90), 150 + 12 * Path(ways[0]).length
        battery, laps, goals = Charge(percent, lasts / 60 / (percent / 100)), 20, goals[:1]
    return replace(
        course,
        start=Placement(_facing_any_way(home, rng)),
        time_limit=900.0,
        people=people,
        battery=battery,
        goals=[*goals, StopIn(Disc(home[0], home[1], _AT_A_WAYPOINT))],
        reveal=frozenset({"start", "map"} if rng.random() < 0.5 else {"start"}),
        briefing={"waypoints": waypoints, "laps": laps},
    )


def follow_person_course(rng: np.random.Generator) -> Course:
    """A walk of 8 to 16 m through doorways and past tables, which someone else crosses."""
    while True:
        course = navigate_course(rng)
        flat = _Flat(course, rng)
        legs = [leg for _ in range(2) for leg in _table(flat.place(), rng)]
        flat = _Flat(course := replace(course, cylinders=legs), rng)
        leader = next(filter(None, (_leader(flat, rng) for _ in range(_TRIES))), None)
        if leader and (
            crosser := next(filter(None, (_crosser(leader, flat, rng) for _ in range(_TRIES))), None)
        ):
            break
    start, person = leader
    return replace(
        course,
        start=Placement(start),
        time_limit=150.0,
        people=[person, crosser],
        goals=[Follow("leader", 0.3, 1.6, 0.9)],
        reveal=frozenset(),
        briefing={},
    )


def _leader(flat: _Flat, rng: np.random.Generator) -> tuple[Pose, Person] | None:
    """With where the robot starts. Half of them stand for a moment first."""
    first, last = flat.place(), flat.place()
    try:
        way = Path(flat.way(first, last)) if math.dist(first, last) > 4 else None
    except NoRouteError:
        return None
    if way is None or not 8 < way.length < 16:
        return None
    behind = way.start.compose(Pose(theta=rng.uniform(-1, 1))).advanced(-rng.uniform(0.7, 1.4))
    if not (flat.is_roomy(behind.position) and flat.is_clear(behind.position, first)):
        return None
    start = behind.advanced(0.0, rng.uniform(-0.3, 0.3))
    return start, Person(way.points, "leader", 0.2, wait_s=rng.uniform(0, 3) * (rng.random() < 0.5))


def _crosser(led: tuple[Pose, Person], flat: _Flat, rng: np.random.Generator) -> Person | None:
    """Someone who cuts across just ahead of the leader, or between the leader and the robot."""
    leader, way = led[1], Path(led[1].path)
    station, speed, sides = rng.uniform(2, way.length - 1), rng.uniform(0.3, 1.0), rng.uniform(1, 2, 2)
    ends = way.at(station) + (sides * (-1, 1))[:, None] * unit_vectors(np.array(rng.uniform(0, math.tau)))
    if not flat.is_clear(*ends) or any(math.dist(end, way.at(way.project(end))) < 0.8 for end in ends):
        return None
    meeting = leader.wait_s + (station + rng.choice((0.5, 0.5, -0.5))) / leader.speed
    times = np.linspace(-sides[0], sides[1], 40) / speed + meeting
    apart = lengths(np.linspace(ends[0], ends[1], 40) - way.at(leader.speed * (times - leader.wait_s)))
    return Person(ends, "passer-by", speed, wait_s=times[0]) if apart.min() > _SHOULDERS else None


def cover_course(rng: np.random.Generator) -> Course:
    """Three rooms with furniture along the walls and in the open, and a table. Half come with a map."""
    while True:
        walls, outline = flat_walls([(0, 0), (1, 0), (0, 1)], _L_SHAPE, rng)
        course = Course(start=Placement(Polygon(outline)), time_limit=1500.0, walls=walls)
        flat = _Flat(course, rng)
        boxes = [_against(walls[index], flat, rng) for index in rng.permutation(len(walls))[:4]]
        loose = Box(
            _facing_any_way(flat.place(), rng), rng.uniform(0.3, 0.7), rng.uniform(0.3, 0.7), hidden=True
        )
        course = replace(course, boxes=[*filter(None, boxes), loose], cylinders=_table(flat.place(), rng))
        start = _Flat(course, rng).place()
        if is_one_space(course, Polygon(outline), start):
            break
    return replace(
        course,
        start=Placement(_facing_any_way(start, rng)),
        goals=[Cover(Polygon(outline), 0.95)],
        reveal=frozenset({"start", "map"} if rng.random() < 0.5 else ()),
    )


def _facing_any_way(point: Floats, rng: np.random.Generator) -> Pose:
    return Pose(float(point[0]), float(point[1]), rng.uniform(-math.pi, math.pi))


def _table(centre: Floats, rng: np.random.Generator) -> list[Cylinder]:
    corners = np.array(((1, 1), (1, -1), (-1, -1), (-1, 1))) * rng.uniform((0.3, 0.3), (0.6, 0.4))
    places = _facing_any_way(centre, rng).to_world(corners)
    return [Cylinder(x, y, _TABLE_LEG, hidden=True) for x, y in places.tolist()]


def _against(wall: Floats, flat: _Flat, rng: np.random.Generator) -> Box | None:
    line, length, depth = Path(wall), rng.uniform(0.6, 1.6), rng.uniform(0.35, 0.7)
    if line.length < length:
        return None
    along = rng.uniform(length / 2, line.length - length / 2)
    for side in rng.permutation((-1, 1)).tolist():
        if flat.is_roomy(line.start.compose(Pose(along, side * 0.5)).position):
            return Box(line.start.compose(Pose(along, side * depth / 2)), length, depth)
    return None


def _is_clear_of(point: Floats, people: list[Person]) -> bool:
    return all(math.dist(point, person.path[0]) > 0.6 for person in people)
