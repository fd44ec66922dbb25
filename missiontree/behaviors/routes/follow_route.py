import math

from missiontree.hal import Sensor
from missiontree.navigation.driving.follower import RouteFollower
from missiontree.navigation.routing.route import Route
from missiontree.onboard.leaves import RobotAction
from missiontree.onboard.listening import listen_at
from missiontree.onboard.moves import come_to_rest, turn_by
from missiontree.trees import Input, Steps


class FollowRoute(RobotAction):
    """Drive along a route. Fail on a bump, or on getting stuck.

    With a lidar it steers round what it sees. With an ultrasonic sensor it listens ahead before and while it
    moves, so that IsLocalized notices at once if the robot has been carried off.
    """

    route: Input[Route] = Input(Route, doc="From any planning node. Replan may change it on the way.")
    speed: Input[float] = Input(float, default=0.28, above=0, unit="m/s", doc="Top speed.")
    travel: Input[float | None] = Input(
        float, default=None, above=0, unit="m", doc="Stop and succeed after this far."
    )

    def steps(self) -> Steps:
        robot = self.robot
        follower = RouteFollower(robot.navigation, self.speed)
        if Sensor.SONAR in robot.spec.sensors and Sensor.LIDAR not in robot.spec.sensors:
            self.aim(0.0)
            bearing = robot.map_pose.bearing_to(self.route.path.point_at(follower.lookahead))
            if failure := (yield from turn_by(self, bearing)):
                return failure
            yield from listen_at(self, 0.0)
            follower.driver.progress.restart()
        stop_at = robot.travelled + (self.travel or math.inf)
        while True:
            route = self.route
            twist = follower.steer(route, stop_at - robot.travelled)
            if follower.has_arrived and not robot.bumped:
                return (yield from come_to_rest(self))
            if follower.trouble:
                return self.fail(follower.trouble)
            self.feedback_message = f"{route.path.length - follower.station:.1f} m to go"
            self.drive(*twist)
            yield
