"""What an overhead camera tells: where the walls are, which of them are doors, and where the robot is."""

import math

import numpy as np
from numpy.typing import NDArray

from missiontree.geometry import Floats, Mask, Pose, wrap_angle

_LEAST_CONTRAST = 50  # grey levels between floor and wall; with less, it is all floor
_FIX_NOISE = np.diag(np.square((0.01, 0.01, math.radians(2))))


def darkness(image: NDArray[np.uint8]) -> Floats:
    """From 0 for floor to 1 for wall, indexed [x, y]. By Otsu's method, so the lighting may vary."""
    counts = np.bincount(image.reshape(-1), minlength=256)
    below, sums = counts.cumsum(), (counts * np.arange(256)).cumsum()
    dark, light = sums / np.maximum(below, 1), (sums[-1] - sums) / np.maximum(below[-1] - below, 1)
    split = int((below * (below[-1] - below) * (light - dark) ** 2).argmax())
    if light[split] - dark[split] < _LEAST_CONTRAST:
        return np.zeros(image.shape[::-1])
    shades: Floats = (light[split] - image[::-1].T) / (light[split] - dark[split])
    return shades


class DoorTimes:
    """Any pixel that changes is part of a door.

    Each keeps when it changed, and how long its last spells were.
    """

    def __init__(self, shades: Floats, time: float) -> None:
        self.shut: Mask = shades > 0.5
        self.doors: Mask = np.zeros_like(self.shut)
        self.changed_at = time  # when any door last moved
        self.shortest_open, self.longest_open = 8.0, 15.0  # s; counted on until a door's own time is seen
        self._settled_shades = shades
        self._since = np.full(shades.shape, time)
        self._open_for = np.full(shades.shape, np.nan)
        self._shut_for = np.full(shades.shape, np.nan)

    def update(self, shades: Floats, time: float) -> None:
        # Asking for a large change keeps a half-covered pixel from flickering across the threshold.
        flipped = ((shades > 0.5) != self.shut) & (np.abs(shades - self._settled_shades) > 0.35)
        if flipped.any():
            lasted = np.where(self.doors, time - self._since, np.nan)  # the first spell's start was not seen
            self._shut_for = np.where(flipped & self.shut, lasted, self._shut_for)
            self._open_for = np.where(flipped & ~self.shut, lasted, self._open_for)
            self._since[flipped], self._settled_shades = time, np.where(flipped, shades, self._settled_shades)
            self.shut, self.doors, self.changed_at = self.shut ^ flipped, self.doors | flipped, time

    def open_until(self, now: float) -> Floats:
        """How late each door pixel can be counted on to be open. One that outstays any cycle is trusted."""
        lasts = np.where(np.isnan(self._open_for), self.shortest_open, self._open_for)
        has_stopped = now - self._since > np.fmax(self._open_for, self.longest_open) + 1
        return np.where(self.shut, -np.inf, np.where(has_stopped, np.inf, self._since + lasts))

    def waits(self, now: float, arrivals: Floats) -> Floats:
        """The seconds that a robot arriving at each door pixel at these times should expect to wait."""
        usual = (self.shortest_open + self.longest_open) / 2
        open_for, shut_for = (
            np.where(np.isnan(spell), usual, spell) for spell in (self._open_for, self._shut_for)
        )
        # An overdue door is expected to stay shut as long again, so that waiting loses to a detour in
        # the end.
        overdue = np.maximum(now - self._since - shut_for, 0.0)
        opens = np.where(self.shut, self._since + shut_for + 2 * overdue, self._since)
        period = open_for + shut_for
        phase = (arrivals - opens) % period
        window = np.where(np.isnan(self._open_for), self.shortest_open, open_for) - 2
        waits = np.where(arrivals < opens, opens - arrivals, np.where(phase < window, 0.0, period - phase))
        waits = np.where(self.shut, np.maximum(waits, overdue), waits)
        return np.where(self.doors & (self.open_until(now) < np.inf), waits, 0.0)


class FixFilter:
    """A Kalman filter that lays smooth odometry over noisy fixes of the pose."""

    def __init__(self, fix: Pose, odometry: Pose) -> None:
        self.frame = fix.compose(odometry.inverse())  # takes the odometry's frame to the camera's
        self._odometry = odometry
        self._covariance = _FIX_NOISE.copy()

    def update(self, fix: Pose, odometry: Pose, turn_sigma: float) -> None:
        """`turn_sigma` is the odometry's error of heading after a metre or a radian."""
        before, pose = self.frame.compose(self._odometry), self.frame.compose(odometry)
        distance, turn = before.distance_to(pose), abs(pose.theta - before.theta)
        self._odometry = odometry
        jacobian = np.array(((1, 0, before.y - pose.y), (0, 1, pose.x - before.x), (0, 0, 1)))
        shift = 0.008**2 * distance + 1e-8
        growth = np.diag((shift, shift, turn_sigma**2 * (distance + turn) + 1e-7))
        covariance = jacobian @ self._covariance @ jacobian.T + growth
        error = np.array((fix.x - pose.x, fix.y - pose.y, wrap_angle(fix.theta - pose.theta)))
        if error @ np.linalg.solve(covariance + _FIX_NOISE, error) > 80:  # it has been picked up
            covariance = 1e3 * _FIX_NOISE
        gain = covariance @ np.linalg.inv(covariance + _FIX_NOISE)
        self._covariance = (np.eye(3) - gain) @ covariance
        self.frame = Pose(*(pose + gain @ error).tolist()).compose(odometry.inverse())
