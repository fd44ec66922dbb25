"""A picture of a course and the track that the robot took."""

import numpy as np

from missiontree.geometry import Floats, Footprint, Map
from missiontree.geometry.arrays import lengths
from missiontree.hal.floor import INKS
from missiontree.hal.sim.course import Course, Disc, Polygon, Reach, StopIn
from missiontree.hal.sim.referee import Referee
from missiontree.hal.sim.tallies import SweptFloor
from missiontree.hal.sim.trace import Track
from missiontree.hal.walking import LEG_RADIUS, Walker
from missiontree.viewer.canvas import BLUE, GREEN, INK, ORANGE, Canvas

_DECK, _HILL, _BOX = "#ecdcc0", "#7a9a5a", "#aab2bc"
_DOOR, _PERSON, _SWEPT, _MISSED = "#b0489a", "#7a4fd0", "#dcefe0", "#e5484d"
_MARKS = 12  # at most this many outlines of the body along the track
_JUMP = 0.2  # m in one step; only a kidnap moves the robot so far


def plot_run(
    course: Course, track: Track, footprint: Footprint, title: str, referee: Referee | None = None
) -> Canvas:
    """With the run's referee, it also shows the floor that was missed, and where people ended."""
    positions = np.array([pose[:2] for pose in track.poses]).reshape(-1, 2)
    canvas = Canvas(_extent(course, positions, footprint), title)
    if referee:
        _draw_swept(canvas, referee)
    _draw_ground(canvas, course)
    if course.floor_plan:
        canvas.floor_plan(course.floor_plan.map)
    for door in course.doors:
        canvas.line(door.ends, _DOOR, 4)
    if course.doors:
        canvas.legend("door", _DOOR)
    for wall in course.walls:
        canvas.line(wall, INK, 3)
    for box in course.boxes:
        canvas.polygon(box.outline, _BOX, INK)
    for cylinder in course.cylinders:
        canvas.circle(
            np.array((cylinder.x, cylinder.y)), cylinder.radius, ORANGE if cylinder.name else _BOX, INK
        )
    if name := next((cylinder.name for cylinder in course.cylinders if cylinder.name), None):
        canvas.legend(name, ORANGE)
    _draw_people(canvas, course, referee.walkers if referee else course.walkers())
    if track.poses:
        _draw_track(canvas, track, positions, footprint)
    return canvas


def _draw_swept(canvas: Canvas, referee: Referee) -> None:
    floors = [each for each in referee.tallies.values() if isinstance(each, SweptFloor)]
    for floor in floors:
        canvas.floor_plan(Map(floor.grid, floor.left, floor.reachable), (_SWEPT, _MISSED))
    if floors:
        canvas.legend("swept", _SWEPT)
        canvas.legend("missed", _MISSED)


def _draw_people(canvas: Canvas, course: Course, walkers: list[Walker]) -> None:
    for walker in walkers:
        canvas.line(walker.person.path, _PERSON + "70", 2)
        for leg in walker.legs:
            canvas.circle(leg, LEG_RADIUS, _PERSON)
        canvas.label(walker.position + np.array((0, 0.22)), walker.person.name, _PERSON, "md")
    if course.people:
        canvas.legend("person", _PERSON)


def _extent(course: Course, positions: Floats, footprint: Footprint) -> Floats:
    shapes, reach = course.shapes, footprint.turning_radius
    discs = [*course.hills, *course.cylinders, *(each for each in course.regions if isinstance(each, Disc))]
    corners = [
        (disc.x + sign * disc.radius, disc.y + sign * disc.radius) for disc in discs for sign in (-1, 1)
    ]
    return np.vstack(
        (
            *(region.corners for region in course.regions if isinstance(region, Polygon)),
            *(tape.points for tape in course.tape),
            *(person.path for person in course.people),
            shapes.starts,
            shapes.ends,
            positions - reach,
            positions + reach,
            *corners,
            *([] if len(positions) else [(0, 0)]),
        )
    )


def _draw_ground(canvas: Canvas, course: Course) -> None:
    for bridge in course.bridges:
        canvas.band(bridge.path.points, _DECK, bridge.width)
    for tape in course.tape:
        canvas.band(tape.points, INKS[tape.color], tape.width)
    for hill in course.hills:
        for radius in np.linspace(hill.radius, hill.top_radius, 6):
            canvas.circle(np.array((hill.x, hill.y)), radius, _HILL + "20")
    for region in course.regions:
        if isinstance(region, Disc):
            canvas.circle(np.array((region.x, region.y)), region.radius, None, GREEN)
        else:
            canvas.polygon(region.corners, None, GREEN)
    numbers: dict[Disc, list[str]] = {}
    for number, goal in enumerate(course.goals if len(course.goals) > 1 else (), 1):
        if isinstance(goal, Reach | StopIn) and isinstance(goal.region, Disc):
            numbers.setdefault(goal.region, []).append(str(number))
    for disc, texts in numbers.items():
        canvas.label(np.array((disc.x, disc.y + disc.radius)), ", ".join(texts), GREEN, "md")
    for present, text, colour in (
        (course.bridges, "bridge", _DECK),
        (course.tape, "tape", INKS[course.tape[0].color if course.tape else "black"]),
        (course.hills, "hill", _HILL + "80"),
        (course.regions, "goal", GREEN),
    ):
        if present:
            canvas.legend(text, colour)


def _draw_track(canvas: Canvas, track: Track, positions: Floats, footprint: Footprint) -> None:
    every = 5 * (1 + int(track.times[-1] / (5 * _MARKS)))
    marks = np.searchsorted(track.times, np.arange(0, track.times[-1] - 1, every)).tolist()
    for index in marks:
        canvas.polygon(track.poses[index].to_world(footprint.outline()), BLUE + "14", BLUE + "60")
    for pose in (track.poses[index] for index in (*marks, -1)):
        canvas.line(pose.to_world(np.array(((0, 0), (footprint.nose, 0)))), BLUE + "90", 1)
    canvas.polygon(track.poses[-1].to_world(footprint.outline()), BLUE + "50", BLUE)
    for leg in np.split(positions, np.flatnonzero(lengths(np.diff(positions, axis=0)) > _JUMP) + 1):
        canvas.line(leg, BLUE, 2.5)
    labelled = np.empty((0, 2))
    for index in (*marks, -1):
        if lengths(labelled - positions[index]).min(initial=1.0) > 0.2:
            labelled = np.vstack((labelled, positions[index]))
            canvas.dots(positions[index][None], INK, 3)
            canvas.label(positions[index], f"  {track.times[index]:.0f} s", anchor="ld")
    canvas.legend("true track and body", BLUE)
