"""A guide knows the ground between the robot and its goal. PlanRoute and Replan ask it for routes."""

from collections.abc import Generator
from typing import TypeAlias

from missiontree.geometry import Floats, Pose, Twist
from missiontree.planning.route import Route

Planning: TypeAlias = Generator[None, None, Route]  # it yields between slices of work


class Guide:
    def plan(self, goal: Floats) -> Planning:
        """Raises NoRouteError."""
        raise NotImplementedError

    def review(self, route: Route, goal: Floats) -> Planning:
        """The route to follow now, which may be the same one. Raises NoRouteError."""
        yield from ()
        return route

    def make_safe(self, wanted: Twist, pose: Pose, turn_needed: float) -> Twist:
        """The nearest motion to the wanted one that hits nothing that the robot senses."""
        return wanted
