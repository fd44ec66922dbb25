"""What the route nodes ask of whichever planner suits the robot and its map."""

from abc import ABC, abstractmethod
from collections.abc import Generator
from typing import TypeAlias

from missiontree.geometry import Floats, Pose
from missiontree.navigation.routing.route import Route

Planning: TypeAlias = Generator[None, None, Route]  # it yields between slices of work


class RoutePlanner(ABC):
    """Poses and goals are in the map's frame. Both methods raise NoRouteError."""

    @abstractmethod
    def plan(self, pose: Pose, goal: Floats | None) -> Planning:
        """With no goal, to the nearest frontier."""

    def review(self, pose: Pose, route: Route) -> Planning:
        """The route to follow now, which may be the same one."""
        yield from ()
        return route
