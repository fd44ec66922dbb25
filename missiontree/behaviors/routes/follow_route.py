import math

from missiontree.geometry import Twist
from missiontree.hal import Sensor
from missiontree.navigation.progress import Progress
from missiontree.navigation.routing.planner import Guide
from missiontree.navigation.routing.route import Route
from missiontree.onboard.leaves import RobotAction
from missiontree.onboard.moves import come_to_rest, listen_at, turn_by
from missiontree.planning.control.path_follower import PathFollower
from missiontree.planning.control.steering import above_friction, approach_speed
from missiontree.trees import Input, Steps

_ARRIVED = 0.02  # m
_ASTRAY = 0.6  # m from the route
_SONAR_STOP = 0.035  # m between the body and an echo from ahead


class FollowRoute(RobotAction):
    """Drive along a route. Fail on a bump, or on getting stuck.

    With a lidar it steers round what it sees. With an ultrasonic sensor it listens ahead before and while it
    moves, so that IsLocalized notices at once if the robot has been carried off.
    """

    route: Input[Route] = Input(Route, doc="From PlanRoute. Replan may change it on the way.")
    speed: Input[float] = Input(float, default=0.28, above=0, unit="m/s", doc="Top speed.")
    travel: Input[float | None] = Input(
        float, default=None, above=0, unit="m", doc="Stop and succeed after this far."
    )

    def steps(self) -> Steps:
        robot = self.robot
        guide = self.robot.guide or Guide()
        path, station, views = self.route.path, 0.0, -1
        lookahead = 1.3 * robot.spec.footprint.radius
        follower = PathFollower(path, self.speed, lookahead)
        if Sensor.SONAR in robot.spec.sensors:
            self.aim(0.0)
            if failure := (yield from turn_by(self, robot.map_pose.bearing_to(path.point_at(lookahead)))):
                return failure
            yield from listen_at(self, 0.0)
        stop_at = robot.travelled + (self.travel or math.inf)
        progress = Progress(robot, self.speed)
        while not robot.bumped:
            route, pose, drive = self.route, robot.map_pose, robot.dynamics
            if route.path is not path:
                path, station, views = route.path, 0.0, -1
                follower.switch_to(path)
            if views != guide.views or not views:
                station = path.project(pose.position, station, station + _ASTRAY)
                if views != guide.views and (stretch := guide.next_stretch(path, station)) is not None:
                    follower.switch_to(Route.through(stretch).path)
                views = guide.views
            wanted = follower.steer(pose, robot.velocity, drive)
            to_go = min(stop_at - robot.travelled, math.inf if route.hold is None else route.hold - station)
            has_arrived = follower.remaining < _ARRIVED and path.length - station < 0.2
            if has_arrived or stop_at - robot.travelled < _ARRIVED:
                return (yield from come_to_rest(self))
            if to_go < _ARRIVED:
                progress.restart()
            if trouble := self._trouble(pose.distance_to(path.point_at(station))) or progress.trouble:
                return self.fail(trouble)
            self.feedback_message = f"{path.length - station:.1f} m to go"
            share = min(
                max(approach_speed(min(to_go, 9.0), self.speed, drive), 0.0) / max(wanted.linear, 1e-9), 1.0
            )
            bearing = pose.bearing_to(follower.path.point_at(follower.station + lookahead))
            wanted = above_friction(Twist(share * wanted.linear, share * wanted.angular), drive)
            self.drive(*guide.make_safe(wanted, pose, bearing))
            yield
        return self.fail("bumped into something")

    def _trouble(self, off_route: float) -> str:
        echo = self.robot.observation.echo
        if echo and abs(echo.bearing) < 0.1 and echo.range < self.robot.spec.footprint.nose + _SONAR_STOP:
            return "something is close ahead"
        return "strayed from the route" if off_route > _ASTRAY else ""
