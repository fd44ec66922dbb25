"""The surfaces close beside the robot, as sharply as its scans can place them."""

import math
from collections import deque

import numpy as np

from missiontree.geometry import Cloud, Floats, Pose
from missiontree.geometry.arrays import as_points, thinned, within
from missiontree.navigation.estimates import NEW_VIEW_PER_RADIAN
from missiontree.navigation.owner import Navigation
from missiontree.perception.dark_patches import hidden_surfaces
from missiontree.perception.face_ends import FaceEnds
from missiontree.perception.flat_faces import Faces, onto_flat_faces
from missiontree.perception.tips import apart_from, is_seen_empty, jutting_tips, outer_corners, past_tips
from missiontree.planning.maps.occupancy import RESOLUTION

_SCANS, _EARLIER_SCANS, _MOST_RETURNS = 10, 5, 500
_NEW_VIEW, _REFIT_AFTER = 0.033, 0.5  # m; s
_REACH = 0.33  # m beyond the turning radius
_CUT_OFF = 0.15  # m more for a floor plan, so that where a wall leaves the view is not taken for its tip
_DARK_PATCH, _HOLE_SCANS = 0.24, 3  # m at most; scans in which one is looked for
_SPACING = 0.016  # m between the points that are kept
_RETURN_LEEWAY, _LEEWAY_SIGMAS, _MAPPED_LEEWAY = 0.008, 3.0, 0.07  # m; range errors; m, off a flat face
_END_LEEWAY = 0.015  # m more than a return has
_PAST_THE_MAP = 0.022  # m by which a face may run on beyond its last mapped point
_NEAR_A_TIP, _IN_SIGHT = 0.06, 0.025  # m from a tip, or a return, within which the map adds nothing
_IN_A_CORNER = 0.1  # m from the faces of a dark corner, which show it better than any guess
_UNEVEN_GAP, _PLANNED_GAP, _PERSONAL_GAP = 0.012, 0.055, 0.15  # m more than from the middle of a flat face
_FIRST_GAP, _SETTLED_AFTER = 0.03, 3.0  # m more until the lidar's yaw and lag are learnt; m driven by then
_GAP_SIGMAS = 0.15  # range errors more
_RETURN, _MAPPED, _HOLE, _DARK_END = _SOURCES = range(4)  # what a point came from


class EdgeView:
    """Points are in the starting frame. Each has the gap that it needs beyond the one that was asked for."""

    def __init__(self, navigation: Navigation) -> None:
        self._navigation, self._robot = navigation, navigation.robot
        earlier = [cloud for cloud in self._robot.recent_clouds if cloud is not self._robot.cloud]
        self._clouds = deque(earlier[::-1][:_EARLIER_SCANS], maxlen=_SCANS)
        self._holes: deque[Floats] = deque(maxlen=_HOLE_SCANS)
        self._ends = FaceEnds()
        self._looked_at: Cloud | None = None
        self._fitted_at = (Pose(), -math.inf)
        self.points: Floats = np.empty((0, 2))
        self.extra_gaps: Floats = np.empty(0)

    def look(self) -> bool:
        """Returns whether the points are new."""
        cloud = self._robot.cloud
        if cloud is self._looked_at:
            return False
        self._looked_at = cloud
        self._robot._place_precisely()
        self._clouds.appendleft(cloud)
        pose, (then, time) = self._robot.pose, self._fitted_at
        moved = pose.distance_to(then) + NEW_VIEW_PER_RADIAN * abs(pose.theta - then.theta)
        if moved < _NEW_VIEW and cloud.time - time < _REFIT_AFTER and not cloud.is_moving.any():
            return False
        self._fitted_at = (pose, cloud.time)
        self._fit(cloud)
        return True

    def _fit(self, cloud: Cloud) -> None:
        self._holes.append(self._near(hidden_surfaces(cloud, self._robot.spec.footprint, _DARK_PATCH).holes))
        returns = self._near(np.concatenate([each.still_points for each in self._clouds]))
        seen, (mapped, dark_ends, walls) = thinned(returns, _SPACING), self._mapped()
        parts = (seen, mapped, np.concatenate(self._holes), dark_ends)
        sources = np.repeat(_SOURCES, [len(part) for part in parts])
        sharp = _RETURN_LEEWAY + _LEEWAY_SIGMAS * cloud.noise_floor
        # A dark end that stands out from a face may be a wall that juts out from behind furniture.
        leeways = np.array((sharp, _MAPPED_LEEWAY, _MAPPED_LEEWAY, sharp + _END_LEEWAY))
        sample = returns[:: 1 + len(returns) // _MOST_RETURNS]
        faces = onto_flat_faces(np.concatenate(parts), leeways[sources], sample, cloud.noise_floor)
        flat, uneven = self._with_unseen_parts(faces, sources)
        groups = (
            (thinned(flat, _SPACING), _GAP_SIGMAS * cloud.noise_floor),
            (uneven, _UNEVEN_GAP),
            (self._near(jutting_tips(walls, RESOLUTION, seen)), _PLANNED_GAP),
            (self._near(cloud.points[cloud.is_moving]), _PERSONAL_GAP),
        )
        self.points = np.concatenate([points for points, _ in groups])
        self.extra_gaps = np.concatenate([np.full(len(points), gap) for points, gap in groups])
        self.extra_gaps += _FIRST_GAP * max(1 - self._robot.travelled / _SETTLED_AFTER, 0.0)

    def _with_unseen_parts(self, faces: Faces, sources: np.ndarray) -> tuple[Floats, Floats]:
        """The points on flat faces, and the others. A guess is kept only where the beams say nothing."""
        (points, is_flat, outward), clouds = faces, list(self._clouds)[::2]
        is_seen, is_end = sources == _RETURN, outward != 0
        ends = is_seen & is_end
        run_on = self._ends.run_on(points[ends], outward[ends], is_flat[ends], clouds)
        onward, tips, corners = map(self._near, run_on)
        is_guess = is_flat & ~is_seen
        past_the_map = (points + _PAST_THE_MAP * as_points(outward))[is_guess & is_end]
        guesses = apart_from(np.concatenate((points[is_guess], past_the_map)), tips, _NEAR_A_TIP)
        flat = np.concatenate((points[is_flat & is_seen], onward, guesses))

        holes = apart_from(points[~is_flat & (sources == _HOLE)], flat, _IN_A_CORNER)
        dark = np.concatenate((points[~is_flat & ~is_seen & (sources != _HOLE)], holes))
        dark = apart_from(dark, np.concatenate((points[is_seen], tips)), _IN_SIGHT)
        uneven = points[~is_flat & is_seen]
        if len(dark := apart_from(dark, corners, _IN_A_CORNER)):
            dark = apart_from(
                dark, outer_corners(uneven, points[is_seen], self._robot.pose.position), _IN_A_CORNER
            )
        dark = dark[~is_seen_empty(dark, clouds)]
        dark_tips = past_tips(apart_from(dark, tips, _NEAR_A_TIP), points)
        return flat, np.concatenate((uneven, tips, dark, dark_tips))

    def _mapped(self) -> tuple[Floats, Floats, Floats]:
        """Surfaces, dark ends and the floor plan's walls. They are placed less well, but even if edge-on."""
        navigation, reach = self._navigation, self._robot.spec.footprint.turning_radius + _REACH
        costmap = navigation.surroundings.look(navigation.known_map)
        frame, position = navigation.localizer.frame, navigation.map_pose.position
        points = frame.to_local(costmap.obstacles_near(position, reach, with_guesses=False))
        walls = frame.to_local(costmap.walls_near(position, reach + _CUT_OFF))
        return self._near(points), self._near(frame.to_local(costmap.dark_ends)), walls

    def _near(self, points: Floats) -> Floats:
        return within(points, self._robot.pose, self._robot.spec.footprint.turning_radius + _REACH)
