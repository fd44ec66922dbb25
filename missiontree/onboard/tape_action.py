"""The base of the leaves that find and follow tape with a colour sensor."""

import math
from collections.abc import Callable, Generator
from typing import NamedTuple

from missiontree.geometry import Floats, Pose, wrap_angle
from missiontree.hal import RobotSpec, Sensor
from missiontree.hal.spec import ColorSpec, mount_of
from missiontree.onboard.leaves import RobotAction
from missiontree.onboard.moves import turn_by
from missiontree.perception.tape import LEAST_CONTRAST, KnownTape
from missiontree.trees import Memory, Status, Steps

_LEAST_LEAD = 0.02  # m ahead of the axle; from nearer, turning hardly moves the sensor
_SAMPLE_SPACING = 0.009  # m between readings at most, so that no tape is stepped over
_CALIBRATION_SWING = math.radians(45)
_NEAR_SWING, _FAR_SWING = math.radians(30), math.radians(120)  # the tape just left behind lies beyond these
_SWING_RATE = 2.0  # rad/s at most


class Sample(NamedTuple):
    """A reading, and where the sensor was when it was taken."""

    place: Floats
    percent: float


class TapeAction(RobotAction):
    needs = (Sensor.LIGHT,)
    tape: Memory[KnownTape] = Memory(
        KnownTape, default="{@tape}", doc="Its light, the floor's, and where it has been followed."
    )

    def initialise(self) -> None:
        super().initialise()
        self._known = self.tape
        self._mount = mount_of(self.robot.spec.color or ColorSpec())
        self._read_at, self._interval = -math.inf, 0.06

    def terminate(self, new_status: Status) -> None:
        super().terminate(new_status)
        self.tape = self._known  # so that the page shows what has been learnt

    def _misfit_on(self, spec: RobotSpec) -> str:
        if spec.color and spec.color.x < _LEAST_LEAD:
            return f"needs the colour sensor to be {_LEAST_LEAD:g} m or more ahead of the axle."
        return super()._misfit_on(spec)

    @property
    def _top_speed(self) -> float:
        """Of the sensor over the floor."""
        return _SAMPLE_SPACING / self._interval

    def _sensor_at(self, pose: Pose) -> Floats:
        return pose.compose(self._mount).position

    def _sample(self) -> Sample | None:
        """Each reading is given only once."""
        light = self.robot.observation.light
        if light is None or light.time <= self._read_at:
            return None
        if (interval := light.time - self._read_at) < 0.5:
            self._interval += 0.2 * (interval - self._interval)
        self._read_at = light.time
        return Sample(self._sensor_at(self.robot.pose_at(light.time)), light.percent)

    def _calibrate(self) -> Steps:
        heading, percents, outermost = self.robot.pose.theta, list[float](), list[float]()

        def note_light() -> bool:
            if sample := self._sample():
                percents.append(sample.percent)
            return False

        rate = 0.6 * self._top_speed / self._mount.x
        for bearing in (_CALIBRATION_SWING, -_CALIBRATION_SWING, 0.0):
            note_light()
            if failure := (
                yield from turn_by(self, heading + bearing - self.robot.pose.theta, rate, note_light)
            ):
                return failure
            outermost += percents[-1:]
        if self._known.calibrate(percents, (outermost[0], outermost[1])):
            return None
        return self.fail(
            f"the light is {min(percents):.0f} to {max(percents):.0f} % all round, but tape must differ "
            f"from the floor by {LEAST_CONTRAST:g} or more. Start with the colour sensor on the tape"
        )

    def _swing_to_edge(self, side: int, heading: float) -> Generator[None, None, Floats | Status | None]:
        """Swing the sensor to each side of this heading, and stop on that edge of the tape.

        Gives the place, or a failure, or with no tape nothing, once it faces that heading again.
        """
        robot = self.robot
        for bearing in (side * _NEAR_SWING, -side * _FAR_SWING, side * _FAR_SWING):
            crossings = _Crossings(
                self._known, self._sample, leaving=(heading + bearing - robot.pose.theta) * side > 0
            )
            rate = min(self._top_speed / self._mount.x, _SWING_RATE)
            for goal in (bearing, math.copysign(_FAR_SWING, bearing)):  # the second, across wide tape
                if failure := (
                    yield from turn_by(self, heading + goal - robot.pose.theta, rate, crossings.look)
                ):
                    return failure
                if crossings.look() and crossings.edge is not None:
                    return (yield from self._turn_sensor_to(crossings.edge)) or crossings.edge
                if not crossings.is_on_tape:
                    break
        return (yield from turn_by(self, heading - robot.pose.theta, _SWING_RATE))

    def _turn_sensor_to(self, place: Floats) -> Steps:
        aside = math.atan2(self._mount.y, self._mount.x)
        return (yield from turn_by(self, wrap_angle(self.robot.pose.bearing_to(place) - aside)))


class _Crossings:
    """Watches a swing for the place where the sensor leaves the tape, or else comes on to it."""

    def __init__(self, known: KnownTape, sample: Callable[[], Sample | None], leaving: bool) -> None:
        self._known, self._sample, self._leaving = known, sample, leaving
        self._last: tuple[Floats, float] | None = None
        self.edge: Floats | None = None

    @property
    def is_on_tape(self) -> bool:
        return self._last is not None and self._last[1] > 0.5

    def look(self) -> bool:
        if self.edge is None and (sample := self._sample()):
            share, was_on_tape = self._known.share(sample.percent), self.is_on_tape
            if self._last and was_on_tape == self._leaving and (share > 0.5) != was_on_tape:
                place, earlier = self._last
                self.edge = place + (0.5 - earlier) / (share - earlier) * (sample.place - place)
            self._last = (sample.place, share)
        return self.edge is not None
