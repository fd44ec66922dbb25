import math
from contextlib import suppress

from missiontree.behaviors.localization.sweep_turret import sweep
from missiontree.geometry import Map, Point
from missiontree.hal import Sensor
from missiontree.navigation.localization.by_lidar import LidarLocator
from missiontree.navigation.localization.by_sonar import SonarLocator
from missiontree.navigation.localization.wander import Wanderer
from missiontree.navigation.progress import Progress
from missiontree.onboard.leaves import RobotAction
from missiontree.onboard.moves import come_to_rest, drive_straight, listen_at, turn_by
from missiontree.planning.search.probes import choose_probe
from missiontree.trees import Input, Steps
from missiontree.trees.ports import PortError

_SAMPLE = 200  # particles that a move is tried on
_TO_CONFIRM = 0.6  # m over which a lidar's answer must hold
_PROBE_SPEED = 0.1  # m/s


class Relocalize(RobotAction):
    """Find the robot's place on the map, making safe moves that tell the candidates apart, until confident.

    It uses the lidar if there is one, and else the ultrasonic turret. The pose is then kept up to date for
    the rest of the run. If the place has a perfect twin it never finishes, so give it a Timeout.
    """

    map: Input[Map | None] = Input(Map, default=None, doc="The floor plan. Without one it fails.")
    confidence: Input[float] = Input(float, default=0.97, above=0, at_most=0.985, doc="How sure to become.")
    near: Input[Point | None] = Input(
        Point, default=None, unit="m", doc="Only look where this place can be reached."
    )
    particles: Input[int] = Input(
        int, default=1000, at_least=50, at_most=100_000, doc="More are used while lost."
    )
    reseed_share: Input[float | None] = Input(
        float,
        default=None,
        at_least=0,
        at_most=0.5,
        doc="Always seed this share at random, not only when the fit falls.",
    )

    def setup(self, **_: object) -> None:
        with suppress(PortError, ValueError):
            self._locator()  # a large map takes longer to prepare than a tick allows

    def steps(self) -> Steps:
        robot = self.robot
        if not {Sensor.LIDAR, Sensor.SONAR} & robot.spec.sensors:
            return self.fail("there is no lidar or ultrasonic sensor")
        try:
            robot.locator = locator = self._locator()
        except ValueError as error:
            return self.fail(str(error))
        result = yield from (
            self._by_lidar(locator) if isinstance(locator, LidarLocator) else self._by_sonar(locator)
        )
        x, y, theta = robot.map_pose
        self.feedback_message = (
            self.feedback_message if result else f"at ({x:.2f}, {y:.2f}), {math.degrees(theta) % 360:.0f}°"
        )
        return result

    def _locator(self) -> LidarLocator | SonarLocator:
        robot, floor_plan, near = self.robot, self.map, self.near
        if floor_plan is None:
            raise ValueError("there is no map to localize on")
        kind = LidarLocator if Sensor.LIDAR in robot.spec.sensors else SonarLocator
        arguments = (robot, floor_plan, near.position if near else None, self.particles, self.reseed_share)
        locator: LidarLocator | SonarLocator = robot.remember(
            (Relocalize, floor_plan), lambda: kind(*arguments)
        )
        return locator

    def _by_lidar(self, locator: LidarLocator) -> Steps:
        robot, wanderer = self.robot, Wanderer(self.robot, locator)
        unsure_at, sure_since = robot.travelled, robot.mission_time
        progress = Progress(robot)
        # A robot that has no room to move must make do with the view that it has.
        while robot.travelled - unsure_at < _TO_CONFIRM and robot.mission_time - sure_since < 8:
            if locator.confidence < self.confidence:
                unsure_at, sure_since = robot.travelled, robot.mission_time
            if robot.bumped:
                return self.fail("bumped into something")
            if locator.work or locator.confidence >= self.confidence:
                progress.restart()
            if trouble := progress.trouble:
                return self.fail(trouble)
            self.feedback_message = "searching the map" if locator.work else f"{locator.confidence:.0%} sure"
            self.drive(*wanderer.steer())
            yield
        return None

    def _by_sonar(self, locator: SonarLocator) -> Steps:
        robot = self.robot
        while True:
            reseedings = locator.filter.reseedings
            yield from sweep(self, 8, [])
            self.feedback_message = f"{locator.confidence:.0%} sure"
            if reseedings != locator.filter.reseedings:  # its first readings were from another place
                if failure := (yield from turn_by(self, math.pi / 8)):
                    return failure
                continue
            if locator.confidence >= self.confidence and locator.filter.estimate.sigma < 0.035:
                return None
            poses = locator.filter.sample(_SAMPLE)
            bearing, distance = choose_probe(
                poses, locator.map.grid, locator.distances, robot.spec.footprint.radius, robot.rng
            )
            self.aim(0.0)
            if failure := (yield from turn_by(self, bearing + (0 if distance else math.pi / 8))):
                return failure
            yield from listen_at(self, 0.0)
            probe = drive_straight(self, distance, _PROBE_SPEED, lambda: self._must_stop(locator))
            if failure := (yield from probe):
                return failure
            yield from come_to_rest(self)

    def _must_stop(self, locator: SonarLocator) -> bool:
        echo = self.robot.observation.echo
        is_close = echo is not None and echo.range < self.robot.spec.footprint.nose + 0.08
        return is_close or locator.filter.chance_of_being_lost > 0.1
