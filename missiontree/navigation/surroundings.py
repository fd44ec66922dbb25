"""What is around the robot, in the map's frame. It is brought up to date only when a leaf looks."""

import math
from collections import deque
from collections.abc import Iterator

import numpy as np

from missiontree.geometry import Cloud, Floats, Grid, Map, Pose, wrap_angle
from missiontree.geometry.arrays import as_points
from missiontree.navigation.estimates import Estimates
from missiontree.navigation.localization.localizer import Localizer
from missiontree.navigation.nearby import Nearby
from missiontree.navigation.sightings import Bend, Sightings
from missiontree.perception.dark_patches import hidden_surfaces
from missiontree.planning.maps.costmap import Costmap

_SURE_ENOUGH = 0.5  # confidence below which scans are not mapped
_SMALL_MOVE = 0.1  # m or rad; a new localizer that moves the robot by more has made the map wrong
_KEPT_SCANS = 2000  # that wait in case the map is saved; about 300 m
_KEPT_BUMPS, _KEPT_SNAGS = 20, 2
_DRAW_EVERY = 0.45  # s
_IN_USE_FOR = 5.0  # s after a look
_SEEN_CONTACT = 0.03  # m; a bump with a return this near the body is no news
_NO_POINTS: Floats = np.empty((0, 2))


class Surroundings:
    """One costmap is in use at a time: for the floor plan that the latest look named, or for none."""

    def __init__(self, robot: Estimates, localizer: Localizer) -> None:
        self._robot, self._localizer, self._jumps = robot, localizer, 0
        self._costmaps: dict[Map | None, Costmap] = {}
        self.floor_plan: Map | None = None
        self._unmapped: deque[Cloud] = deque(maxlen=_KEPT_SCANS)  # in the starting frame, as are the next two
        self._felt: list[Floats] = []
        self._kept = self._mapped = robot.cloud
        self._looked_at = self._drawn_at = -math.inf
        self._onward = _NO_POINTS  # where a wall may run on unseen, by the scan that was last drawn
        self._nearby = Nearby(robot)
        self._sightings, self._corrections = Sightings(), robot._loops.corrections
        self._redrawing: Iterator[None] = iter(())
        self._is_redrawing = False
        self.bends: list[Bend] = []  # one for each time that a loop has made it draw the map again
        self.looks = 0  # counts the times that it has learnt something new

    @property
    def obstacles(self) -> Floats:
        """Near the robot, as of the latest look."""
        return self._nearby.obstacles

    @property
    def suspects(self) -> Floats:
        """Surfaces that lost beams may hide near the robot."""
        if self._nearby.shadows_are_due:
            self._nearby.search_shadows(self.prepare(None), self._localizer.frame)
        return self._nearby.suspects

    @property
    def known_suspects(self) -> Floats:
        """The same, with no new search for the shadows of thin walls."""
        if self._nearby.shadows_are_due:
            return self._nearby.with_shadows(self.prepare(None), self._localizer.frame)
        return self._nearby.suspects

    @property
    def is_in_use(self) -> bool:
        return self._robot.mission_time - self._looked_at < _IN_USE_FOR

    @property
    def is_mapping(self) -> bool:
        """Whether a map is being built from scans alone."""
        return self.is_in_use and self.floor_plan is None

    @property
    def pose(self) -> Pose:
        return self._localizer.frame.compose(self._robot.pose)

    @property
    def may_bend(self) -> bool:
        """Whether a loop is being closed, so that the map may be about to change."""
        return self._is_redrawing or self._robot._loops.is_busy

    def loose_end(self) -> Floats | None:
        """A place near by, where a visit may close a loop."""
        place = self._robot._loops.loose_end() if self.is_mapping else None
        return None if place is None else self._localizer.frame.to_world(place)

    def prepare(self, floor_plan: Map | None) -> Costmap:
        """A large floor plan takes longer than a tick allows, so a leaf may ask for this in its `setup`."""
        if floor_plan not in self._costmaps:
            upright = floor_plan.upright() if floor_plan else None
            self._costmaps[floor_plan] = Costmap(self._robot.spec.footprint, self.pose, upright)
        return self._costmaps[floor_plan]

    def update(self) -> None:
        """On every tick, put by what a later look will need."""
        robot = self._robot
        if self._localizer.jumps != self._jumps:  # what was seen was put in the wrong place
            self._jumps = self._localizer.jumps
            self.forget()
        if robot.recent_clouds and robot.recent_clouds[-1] is not self._kept:
            self._kept = robot.recent_clouds[-1]
            self._unmapped.append(self._kept)
            self._sightings.clouds.append(self._kept)
        self._start_redrawing_if_due()
        self._is_redrawing = next(self._redrawing, False) is None
        if mistaken := robot.people_tracker.mistaken:
            points = self._localizer.frame.to_world(np.concatenate(mistaken))
            mistaken.clear()
            self._nearby.forget_shadows()
            if len(points) and self.floor_plan in self._costmaps:
                self._costmaps[self.floor_plan].erase(points)
        if robot.bumped and len(self._felt) < _KEPT_BUMPS:
            gaps = robot.spec.footprint.gaps(robot.pose.to_local(robot.cloud.points))
            if gaps.min(initial=math.inf) > _SEEN_CONTACT:
                self._felt.append(robot.pose.to_world(robot.felt_points()))

    def follow(self, localizer: Localizer) -> None:
        """From now on, place things by this localizer."""
        old, new = (each.frame.compose(self._robot.pose) for each in (self._localizer, localizer))
        self._localizer, self._jumps = localizer, localizer.jumps
        self._redrawing = iter(())
        if old.distance_to(new) > _SMALL_MOVE or abs(wrap_angle(new.theta - old.theta)) > _SMALL_MOVE:
            self._start_from_recent_scans()

    def forget(self) -> None:
        """Drop all that was seen and felt, so that only the floor plan is left."""
        self._costmaps.pop(None, None)
        if self.floor_plan in self._costmaps:
            self._costmaps[self.floor_plan].forget()
        self._unmapped.clear()
        self._felt.clear()
        self._sightings.clear()
        self._redrawing = iter(())
        self._mapped, self._drawn_at = Cloud(_NO_POINTS, _NO_POINTS), -math.inf

    def forget_obstacles(self) -> None:
        """The same, except for where the robot last got stuck, which it would else try again at once."""
        snags = self.prepare(self.floor_plan).snags[-_KEPT_SNAGS:]
        self.forget()
        self.prepare(self.floor_plan).snags = snags

    def note_snag(self, point: Floats) -> None:
        """The robot could not get past here, so later routes should try elsewhere first."""
        self.prepare(self.floor_plan).snags.append(point)

    def look(self, floor_plan: Map | None, can_wait: bool = False) -> Costmap:
        """A caller that looks on every tick `can_wait` for a turn, if the latest scan is to be drawn."""
        robot, localizer = self._robot, self._localizer
        if floor_plan is not self.floor_plan:
            self._start_from_recent_scans()
            self.floor_plan = floor_plan
        self._looked_at, costmap = robot.mission_time, self.prepare(floor_plan)
        if self._felt:
            costmap.add_obstacle(localizer.frame.to_world(np.concatenate(self._felt)))
            self._sightings.felt.append((robot.time, np.concatenate(self._felt)))
            self._felt.clear()
        if robot.cloud is self._mapped:
            return costmap
        is_fresh = robot.cloud.time - self._drawn_at < 2 * _DRAW_EVERY and not robot.people_tracker.movers
        if can_wait and is_fresh and self._is_due_to_draw and not robot._turns.take("mapping"):
            return costmap
        self._mapped = robot.cloud
        if localizer.is_placed and localizer.confidence < _SURE_ENOUGH:
            self._nearby.see_without_a_map(localizer.frame)
        else:
            self._draw_latest(costmap)
            costmap.add_visit(self.pose.position)
            self._nearby.see_on(costmap, localizer.frame, self._onward)
        costmap.bystanders = self._nearby.bystanders
        self.looks += 1
        return costmap

    def seen_map(self) -> Map:
        """What has been mapped, as it stands."""
        return self.prepare(self.floor_plan).as_map()

    def whole_map(self) -> Map:
        """The same, with every scan that no look has needed yet."""
        self._robot._loops.finish()
        self._start_redrawing_if_due()
        list(self._redrawing)
        self._catch_up(self.look(self.floor_plan), -math.inf)
        seen = self.prepare(self.floor_plan).as_map(is_crisp=True)
        if self.floor_plan:
            return seen
        start = self._sightings.frame_at(-math.inf, self._localizer.frame).position
        return _rescaled(seen, start, self._robot._tracker.lidar_scale.factor)

    def _start_redrawing_if_due(self) -> None:
        if self._corrections is not self._robot._loops.corrections:
            self._corrections = self._robot._loops.corrections
            if self.is_mapping and self._localizer._trusts_odometry:
                self._redrawing = self._redraw()

    def _redraw(self) -> Iterator[None]:
        """The old map and frame still agree near the robot, and serve until the new ones are ready."""
        robot, localizer, corrections = self._robot, self._localizer, self._corrections
        bend = self._sightings.bend_for(corrections, localizer.frame, robot.time)
        if bend is None:
            return
        costmap = yield from self._sightings.redraw(corrections, localizer.frame, robot.spec.footprint)
        costmap.snags = [bend.moved(snag) for snag in self.prepare(None).snags]
        self._costmaps[None], self._sightings.corrections = costmap, corrections
        localizer.frame = bend.robot_shift.compose(localizer.frame)
        self._unmapped.clear()
        self._mapped, self._drawn_at = Cloud(_NO_POINTS, _NO_POINTS), -math.inf
        self.bends.append(bend._replace(time=robot.time))
        self.look(None)

    def _start_from_recent_scans(self) -> None:
        self.forget()
        self._unmapped.extend(self._robot.recent_clouds)
        self._sightings.clouds.extend(self._robot.recent_clouds)

    @property
    def _is_due_to_draw(self) -> bool:
        """Unless people are about, the map gains little from every scan. Near returns are used anyway."""
        cloud, movers = self._robot.cloud, self._robot.people_tracker.movers
        return cloud.time - self._drawn_at > _DRAW_EVERY or cloud is self._kept or bool(movers)

    def _draw_latest(self, costmap: Costmap) -> None:
        robot = self._robot
        # The odometry has drifted since any older scans, so they would mislead a search.
        self._catch_up(costmap, (robot.recent_clouds or [robot.cloud])[0].time)
        for person in robot.people:
            if person.is_walking and person.plainly_seen_at == robot.cloud.time:
                costmap.tread(self._localizer.frame.to_world(as_points(person.place)))
        if self._is_due_to_draw:
            self._onward, self._drawn_at = self._add(costmap, robot.cloud), robot.cloud.time

    def _catch_up(self, costmap: Costmap, since: float) -> None:
        clouds = []
        while self._unmapped and self._unmapped[-1].time >= since:
            clouds.append(self._unmapped.pop())
        for cloud in reversed(clouds):
            if cloud is not self._robot.cloud:
                self._add(costmap, cloud)

    def _add(self, costmap: Costmap, cloud: Cloud) -> Floats:
        """Returns the points where a wall may run on unseen."""
        cloud = cloud.moved(self._sightings.frame_at(cloud.time, self._localizer.frame))
        hidden = hidden_surfaces(cloud, self._robot.spec.footprint)
        costmap.add(cloud, hidden)
        return hidden.onward


def _rescaled(seen: Map, centre: Floats, factor: float) -> Map:
    """It keeps its cells, and their size changes, unless that would move no wall by a whole cell."""
    grid = seen.grid
    if abs(factor - 1) * max(grid.shape) < 1:
        return seen
    x, y = (centre + factor * (np.array(grid.origin) - centre)).tolist()
    return Map(Grid((x, y), round(factor * grid.resolution, 6), grid.shape), seen.occupied, seen.unknown)
