import math

from missiontree.hal import Sensor
from missiontree.navigation.driving.progress import Progress
from missiontree.navigation.routing.route import Route
from missiontree.onboard.leaves import RobotAction
from missiontree.planning.control.ray_field import push
from missiontree.planning.control.steering import approach_speed, steer_towards
from missiontree.trees import Input, Steps

_LOOKAHEAD = 2.22  # body radii
_ARRIVED = 0.015  # m


class FollowField(RobotAction):
    """Follow a route by a field: a point ahead on it attracts, and walls in the camera's view repel."""

    needs = (Sensor.CAMERA,)
    route: Input[Route] = Input(Route, doc="From PlanRoute. Replan may change it on the way.")
    speed: Input[float] = Input(float, default=0.28, above=0, unit="m/s", doc="Top speed.")
    influence: Input[float] = Input(
        float, default=0.08, above=0, unit="m", doc="The gap at which walls repel."
    )

    def steps(self) -> Steps:
        robot, progress = self.robot, Progress(self.robot, self.speed)
        camera = robot.navigation.camera_planner
        lookahead = _LOOKAHEAD * robot.spec.footprint.radius
        path, station = self.route.path, 0.0
        while not robot.bumped:
            route, pose, drive = self.route, robot.map_pose, robot.dynamics
            if route.path is not path:
                path, station = route.path, 0.0
            station = path.project(pose.position, station, station + 2 * lookahead)
            if pose.distance_to(path.point_at(station)) > 2 * lookahead:
                return self.fail("strayed from the route")
            to_go = (path.length if route.hold is None else route.hold) - station
            self.feedback_message = (
                f"{path.length - station:.1f} m to go" if to_go > _ARRIVED else "waiting for a door"
            )
            if to_go > _ARRIVED:
                if trouble := progress.trouble:
                    return self.fail(trouble)
                # Along a straight leg it looks farther, so that noise in the pose turns it less.
                to_corner = path.stations[1:-1][path.stations[1:-1] > station].min(initial=math.inf) - station
                reach = min(max(to_corner, lookahead), 2 * lookahead)
                target = path.point_at(station + reach, extended=True).position
                force = push(
                    camera.grid,
                    camera.times.shut,
                    pose.position,
                    target,
                    robot.spec.footprint.radius,
                    self.influence,
                )
                bearing = pose.bearing_to(pose.position + force)
                speed = approach_speed(to_go, self.speed, drive) * math.cos(min(abs(bearing), 1.5))
                self.drive(*steer_towards(bearing, speed, drive))
            elif route.hold is None:
                self.feedback_message = "arrived"
                return None
            else:
                progress.restart()
            yield
        return self.fail("bumped into something")
