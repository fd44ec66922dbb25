"""Sharing a link on which a scan takes so long that nothing else is heard meanwhile."""

import math
from dataclasses import replace

from missiontree.hal.spec import RobotSpec

_SLOW_FETCH = 0.15  # s for a scan. USB takes under 0.1, and a 115200 UART 0.45
_SENSING_BETWEEN = 0.3  # s; the encoders must cover the next sweep, which may have ended a turn ago
_SENSING_WHEN_SPARED = 1.5  # s; an occasional scan still keeps the heading from drifting
_BLIND_TRAVEL = 0.09  # m that a wheel may roll during one scan
_BLIND_TURN = 0.35  # rad that the body may turn during one


class LinkShare:
    def __init__(self) -> None:
        self.fetch_time = 0.0  # s; 0 unless the link has been found slow
        self._quickest = math.inf
        self._fetched_at = -math.inf

    @property
    def is_slow(self) -> bool:
        return self.fetch_time > 0

    def note_fetch(self, asked_at: float, now: float, is_whole: bool) -> None:
        self._fetched_at = now
        if is_whole:
            # A busy computer or a late reply can make a link seem slower than it is, but never quicker.
            self._quickest = min(self._quickest, now - asked_at)

    def settle(self, spec: RobotSpec) -> RobotSpec:
        """Judge the link by the scans so far. Returns the robot as it is to be driven over it."""
        if spec.lidar is None or not _SLOW_FETCH < self._quickest < math.inf:
            return spec
        self.fetch_time = fetch_time = round(self._quickest, 3)
        drive = replace(
            spec.drive,
            max_wheel_speed=min(spec.drive.max_wheel_speed, _BLIND_TRAVEL / fetch_time),
            turn_limit=_BLIND_TURN / fetch_time,
            command_delay=spec.drive.command_delay + fetch_time / 4,
        )
        return replace(spec, drive=drive, lidar=replace(spec.lidar, fetch_time=fetch_time))

    def has_room_for_scan(self, now: float, is_spared: bool) -> bool:
        sensing = _SENSING_WHEN_SPARED if is_spared else _SENSING_BETWEEN
        return not self.is_slow or now - self._fetched_at >= sensing
