"""The surfaces close beside the robot, as sharply as its scans can place them."""

import math
from collections import deque

import numpy as np

from missiontree.geometry import Cloud, Floats, Pose
from missiontree.geometry.arrays import as_points, lengths, thinned
from missiontree.navigation.estimates import NEW_VIEW_PER_RADIAN
from missiontree.navigation.owner import Navigation
from missiontree.perception.dark_patches import hidden_surfaces
from missiontree.perception.flat_faces import onto_flat_faces, run_on
from missiontree.perception.tips import jutting_tips, past_dark_tips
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
_UNEVEN_GAP, _PLANNED_GAP, _PERSONAL_GAP = 0.012, 0.055, 0.15  # m more than from the middle of a flat face
_FIRST_GAP, _SETTLED_AFTER = 0.03, 3.0  # m more until the lidar's yaw and lag are learnt; m driven by then
_GAP_SIGMAS = 0.15  # range errors more


class EdgeView:
    """Points are in the starting frame. Each has the gap that it needs beyond the one that was asked for."""

    def __init__(self, navigation: Navigation) -> None:
        self._navigation, self._robot = navigation, navigation.robot
        earlier = [cloud for cloud in self._robot.recent_clouds if cloud is not self._robot.cloud]
        self._clouds = deque(earlier[::-1][:_EARLIER_SCANS], maxlen=_SCANS)
        self._holes: deque[Floats] = deque(maxlen=_HOLE_SCANS)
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
        self._clouds.appendleft(cloud)
        pose, (then, time) = self._robot.pose, self._fitted_at
        moved = pose.distance_to(then) + NEW_VIEW_PER_RADIAN * abs(pose.theta - then.theta)
        if moved < _NEW_VIEW and cloud.time - time < _REFIT_AFTER and not cloud.is_moving.any():
            return False
        self._fitted_at = (pose, cloud.time)
        hidden = hidden_surfaces(cloud, self._robot.spec.footprint, _DARK_PATCH)
        self._holes.append(self._near(np.concatenate((hidden.holes, hidden.onward[hidden.ways != 0]))))
        returns = self._near(np.concatenate([each.still_points for each in self._clouds]))
        seen, (surfaces, dark_ends, walls) = thinned(returns, _SPACING), self._mapped()
        mapped = np.concatenate((surfaces, *self._holes))
        sharp = _RETURN_LEEWAY + _LEEWAY_SIGMAS * cloud.noise_floor
        # A dark end that stands out from a face may be a wall that juts out from behind furniture.
        leeways = (sharp, _MAPPED_LEEWAY, sharp + _END_LEEWAY)
        points, is_flat, outward = onto_flat_faces(
            np.concatenate((seen, mapped, dark_ends)),
            np.repeat(leeways, (len(seen), len(mapped), len(dark_ends))),
            returns[:: 1 + len(returns) // _MOST_RETURNS],
            cloud.noise_floor,
        )
        ends = outward[: len(seen)].nonzero()[0]
        unseen, tips = map(self._near, run_on(points[ends], outward[ends], list(self._clouds)[::2]))
        ends = len(seen) + outward[len(seen) :].nonzero()[0]
        unseen = np.concatenate((unseen, points[ends] + _PAST_THE_MAP * as_points(outward[ends])))
        dark_tips = past_dark_tips(points[len(seen) :][~is_flat[len(seen) :]], seen, points)
        groups = (
            (thinned(np.concatenate((points[is_flat], unseen)), _SPACING), _GAP_SIGMAS * cloud.noise_floor),
            (np.concatenate((points[~is_flat], tips, dark_tips)), _UNEVEN_GAP),
            (self._near(jutting_tips(walls, RESOLUTION, seen)), _PLANNED_GAP),
            (self._near(cloud.points[cloud.is_moving]), _PERSONAL_GAP),
        )
        self.points = np.concatenate([points for points, _ in groups])
        self.extra_gaps = np.concatenate([np.full(len(points), gap) for points, gap in groups])
        self.extra_gaps += _FIRST_GAP * max(1 - self._robot.travelled / _SETTLED_AFTER, 0.0)
        return True

    def _mapped(self) -> tuple[Floats, Floats, Floats]:
        """The map places things less well, but it has those that are now seen edge-on."""
        navigation, reach = self._navigation, self._robot.spec.footprint.turning_radius + _REACH
        costmap = navigation.surroundings.look(navigation.known_map)
        points = costmap.obstacles_near(navigation.map_pose.position, reach, with_guesses=False)
        frame = navigation.localizer.frame
        walls = frame.to_local(costmap.walls_near(navigation.map_pose.position, reach + _CUT_OFF))
        return self._near(frame.to_local(points)), self._near(frame.to_local(costmap.dark_ends)), walls

    def _near(self, points: Floats) -> Floats:
        robot = self._robot
        return points[lengths(points - robot.pose.position) < robot.spec.footprint.turning_radius + _REACH]
