from missiontree.behaviors.localization.is_lost import IsLost
from missiontree.behaviors.localization.relocalize import Relocalize
from missiontree.behaviors.motion.back_up import BackUp
from missiontree.behaviors.motion.move_to_open_space import MoveToOpenSpace
from missiontree.behaviors.motion.stop import Stop
from missiontree.behaviors.motion.turn import Turn
from missiontree.behaviors.routes.all_explored import AllExplored
from missiontree.behaviors.routes.at_goal import AtGoal
from missiontree.behaviors.routes.follow_route import FollowRoute
from missiontree.behaviors.routes.forget_obstacles import ForgetObstacles
from missiontree.behaviors.routes.plan_route import PlanRoute
from missiontree.behaviors.routes.replan import Replan
from missiontree.behaviors.status.bumped import Bumped
from missiontree.behaviors.status.has_sensor import HasSensor
from missiontree.geometry import Map, Point
from missiontree.hal import Sensor
from missiontree.onboard.shipped_tree import ShippedTree
from missiontree.trees import Input


class GoTo(ShippedTree):
    """Plan a route to a place, drive it, and recover from bumps, blocked ways and getting lost.

    It needs no other node before it. The goal is in the map's frame once the robot is placed on one or the
    course reveals the start, and otherwise in the starting frame. To copy and change its recoveries, run
    `missiontree show GoTo --format xml`.
    """

    source = ("navigate-to.xml", "NavigateTo")
    leaves = (
        *(AtGoal, BackUp, Bumped, FollowRoute, ForgetObstacles, HasSensor, IsLost),
        *(MoveToOpenSpace, PlanRoute, Relocalize, Replan, Stop, Turn),
    )
    goal: Input[Point] = Input(Point, unit="m", doc='Such as "1.5,2". A pose will do.')
    map: Input[Map | None] = Input(
        Map, default=None, doc="A floor plan to localize and plan on, if not the one that the robot is on."
    )
    speed: Input[float] = Input(float, default=0.28, above=0, unit="m/s", doc="Top speed.")
    tolerance: Input[float] = Input(float, default=0.06, above=0, unit="m", doc="How near the goal counts.")
    retries: Input[int] = Input(int, default=12, at_least=0, doc="How many recoveries to try.")


class NavigateTo(GoTo):
    """GoTo under the name of its tree in navigate-to.xml, with more patience."""

    retries: Input[int] = Input(int, default=25, at_least=0, doc="How many recoveries to try.")


class VisitEveryFrontier(ShippedTree):
    """Explore until the lidar has seen all that the robot can reach. SaveMap can then keep the map."""

    source = ("explore.xml", "VisitEveryFrontier")
    leaves = (*GoTo.leaves, AllExplored)
    needs = (Sensor.LIDAR,)
    speed: Input[float] = Input(float, default=0.29, above=0, unit="m/s", doc="Top speed.")
