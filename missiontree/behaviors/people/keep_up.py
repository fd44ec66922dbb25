import math

from missiontree.geometry import Point, Twist
from missiontree.navigation.driving.follower import ARRIVED, RouteFollower
from missiontree.navigation.fresh_route import FreshRoute
from missiontree.onboard.leaves import RobotAction
from missiontree.trees import Input, Steps

_PLAN_EVERY, _GIVE_UP_AFTER = 0.4, 4.0  # s; s with no route
_FACING, _NO_LONGER_FACING = 0.15, 0.5  # rad


class KeepUp(RobotAction):
    """Stay a little way behind a place that moves, such as a person's, and steer round whatever is between.

    It runs until halted, and fails on a bump or when there is no way to follow.
    """

    place: Input[Point] = Input(Point, unit="m", doc="In the map's frame. It is read on every tick.")
    distance: Input[float] = Input(float, default=0.6, above=0, unit="m", doc="From the axle, along the way.")
    speed: Input[float] = Input(float, default=0.3, above=0, unit="m/s", doc="Top speed.")

    def steps(self) -> Steps:
        robot = self.robot
        follower, fresh = (
            RouteFollower(robot.navigation, self.speed, is_hurried=True),
            FreshRoute(robot.navigation, _PLAN_EVERY),
        )
        had_a_way_at, is_turning = robot.mission_time, False
        while True:
            fresh.update(place := self.place)
            if not fresh.failure:
                had_a_way_at = robot.mission_time
            elif robot.mission_time - had_a_way_at > _GIVE_UP_AFTER:
                return self.fail(fresh.failure)
            twist = Twist()
            if route := fresh.route:
                robot.draw("plan", "line", route.path.points, on_map=True)
                path, station = route.path, route.path.project(robot.map_pose)
                to_go = path.length - station + math.dist(path.points[-1], place) - self.distance
                twist = follower.steer(route, max(to_go, 0.0))
                bearing = robot.map_pose.bearing_to(place)
                is_turning = to_go < ARRIVED and abs(bearing) > (_FACING if is_turning else _NO_LONGER_FACING)
                twist = follower.driver.turn(bearing) if is_turning else twist
            if follower.trouble:
                return self.fail(follower.trouble)
            self.drive(*twist)
            yield
