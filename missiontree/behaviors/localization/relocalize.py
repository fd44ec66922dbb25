import math
from contextlib import suppress

from missiontree.geometry import Map, Point
from missiontree.hal import Sensor
from missiontree.navigation.driving.wanderer import Wanderer
from missiontree.navigation.localization.by_lidar import ByLidar
from missiontree.navigation.localization.by_sonar import BySonar
from missiontree.navigation.owner import PARTICLES
from missiontree.onboard.leaves import RobotAction
from missiontree.onboard.listening import listen_at, sweep
from missiontree.onboard.moves import drive_straight, turn_by
from missiontree.trees import Input, Steps
from missiontree.trees.ports import PortError

_TO_CONFIRM, _HEMMED_IN = 0.6, 8.0  # m over which a lidar's answer must hold; s, if there is no room to move
_BEARINGS = 8  # in a sweep
_PINNED_DOWN = 0.035  # m of spread, within which a sonar's answer is good enough to drive by
_PROBE_SPEED = 0.1  # m/s
_PROBE_STOP = 0.08  # m between the body and an echo from ahead
_UNEASY, _SURPRISED = 0.04, 0.1  # chances of being lost at which it sweeps again, and stops a probe
_SPOILT_SWEEPS = 3


class Relocalize(RobotAction):
    """Find the robot's place on the map, making safe moves that tell the candidates apart, until confident.

    It uses the lidar if there is one, and else the ultrasonic sensor. The pose is then kept up to date until
    another node places the robot. A place with a perfect twin cannot be told from it, and that is a failure.
    """

    _places_the_robot = True
    map: Input[Map | None] = Input(
        Map, default=None, doc="The floor plan, if not the one that it was last on."
    )
    confidence: Input[float] = Input(float, default=0.97, above=0, at_most=0.985, doc="How sure to become.")
    near: Input[Point | None] = Input(
        Point, default=None, unit="m", doc="Only look where this place can be reached."
    )
    particles: Input[int] = Input(
        int, default=PARTICLES, at_least=50, at_most=100_000, doc="More are used while lost."
    )
    reseed_share: Input[float | None] = Input(
        float,
        default=None,
        at_least=0,
        at_most=0.5,
        doc="Always seed this share at random, not only when the fit falls.",
    )
    patience: Input[float] = Input(float, default=600.0, above=0, unit="s", doc="How long to try for.")

    def setup(self, **_: object) -> None:
        with suppress(PortError):
            if floor_plan := self.map:
                self.robot.navigation.prepare_to_localize(floor_plan)

    def steps(self) -> Steps:
        robot, navigation, near = self.robot, self.robot.navigation, self.near
        if not {Sensor.LIDAR, Sensor.SONAR} & robot.spec.sensors:
            return self.fail("there is no lidar or ultrasonic sensor. Use SetPose")
        if (floor_plan := self.map or navigation.known_map) is None:
            return self.fail('there is no map to localize on. Give it map="{map}"')
        try:
            localizer = navigation.filter_for(floor_plan, self.particles, self.reseed_share)
        except ValueError as error:
            return self.fail(str(error))
        localizer.space.confine(near.position if near else None)
        if localizer is not navigation.localizer:
            localizer.start_at(None)
            navigation.use(localizer, floor_plan)
        self._deadline = robot.mission_time + self.patience
        search = self._by_lidar(localizer) if isinstance(localizer, ByLidar) else self._by_sonar(localizer)
        if failure := (yield from search):
            return failure
        x, y, theta = robot.map_pose
        self.feedback_message = f"at ({x:.2f}, {y:.2f}), {math.degrees(theta) % 360:.0f}°"
        return None

    @property
    def _trouble(self) -> str:
        if self.robot.mission_time < self._deadline:
            return ""
        account = self.robot.navigation.localizer.account
        return f"after {self.patience:g} s it is only {account}. Check the map, or use SetPose"

    def _by_lidar(self, localizer: ByLidar) -> Steps:
        robot, wanderer = self.robot, Wanderer(self.robot, localizer)
        unsure_at, sure_since = robot.travelled, robot.mission_time
        while robot.travelled - unsure_at < _TO_CONFIRM and robot.mission_time - sure_since < _HEMMED_IN:
            if localizer.confidence < self.confidence:
                unsure_at, sure_since = robot.travelled, robot.mission_time
            if localizer.work or localizer.confidence >= self.confidence:
                wanderer.driver.progress.restart()
            if trouble := wanderer.driver.trouble or self._trouble:
                return self.fail(trouble)
            self.feedback_message = "searching the map" if localizer.work else localizer.account
            self.drive(*wanderer.steer())
            yield
        return None

    def _by_sonar(self, localizer: BySonar) -> Steps:
        belief, spoilt = localizer.filter, 0
        while not (trouble := self._trouble):
            reseedings = belief.reseedings
            ranges: list[float] = []
            if failure := (yield from sweep(self, _BEARINGS, ranges)):
                return failure
            self.feedback_message = localizer.account
            # After a kidnap in mid-sweep, the first readings were from elsewhere.
            is_whole = reseedings == belief.reseedings and belief.chance_of_being_lost < _UNEASY
            is_pinned_down = is_whole and belief.estimate.sigma < _PINNED_DOWN
            if is_pinned_down and localizer.confidence >= self.confidence:
                return None
            spoilt = 0 if is_whole else spoilt + 1
            # A spot that spoils sweep after sweep gives misleading echoes, and is best left.
            may_move = spoilt % _SPOILT_SWEEPS == 0
            bearing, distance = localizer.choose_probe(is_pinned_down, ranges) if may_move else (0.0, 0.0)
            if failure := (yield from self._probe(localizer, bearing, distance)):
                return failure
        return self.fail(trouble)

    def _probe(self, localizer: BySonar, bearing: float, distance: float) -> Steps:
        """With no room to drive, it turns so that the next sweep falls between the bearings of the last."""
        if not distance:
            return (yield from turn_by(self, math.pi / _BEARINGS))
        self.aim(0.0)
        if failure := (yield from turn_by(self, bearing)):
            return failure
        yield from listen_at(self, 0.0)
        return (yield from drive_straight(self, distance, _PROBE_SPEED, lambda: self._must_stop(localizer)))

    def _must_stop(self, localizer: BySonar) -> bool:
        gap = self.robot.echo_gap
        is_close = gap is not None and gap < _PROBE_STOP
        return is_close or localizer.filter.chance_of_being_lost > _SURPRISED
