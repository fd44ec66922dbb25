"""A guide knows the ground between the robot and its goal. The route nodes ask it where to go."""

from collections.abc import Generator
from typing import TypeAlias

from missiontree.geometry import Floats, Path, Pose, Twist
from missiontree.navigation.routing.route import Route

Planning: TypeAlias = Generator[None, None, Route]  # it yields between slices of work


class Guide:
    views = 0  # counts the times that it has learnt something new

    def plan(self, goal: Floats | None) -> Planning:
        """With no goal, to the nearest frontier. Raises NoRouteError."""
        raise NotImplementedError

    def review(self, route: Route, goal: Floats | None) -> Planning:
        """The route to follow now, which may be the same one. Raises NoRouteError."""
        yield from ()
        return route

    def next_stretch(self, path: Path, station: float) -> Floats | None:
        """A better line for the next metre, from the robot onwards, if it knows of one."""
        return None

    def make_safe(self, wanted: Twist, pose: Pose, turn_needed: float) -> Twist:
        """The nearest motion to the wanted one that hits nothing that the robot senses."""
        return wanted
