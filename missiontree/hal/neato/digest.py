"""The plain form of what the Pi bridge sends: a fixed head, the scan, and from newer servers the battery."""

import math
import struct
from dataclasses import dataclass

import numpy as np

from missiontree.geometry import Floats

_HEAD = struct.Struct("<6f2d4d")
_BATTERY = struct.Struct("<2H")  # mV, and % of fuel
_BEAMS = 360
_OLD_LENGTH = _HEAD.size + 2 * _BEAMS
_LENGTH = _OLD_LENGTH + _BATTERY.size
_FARTHEST = 5000  # mm; the Pi zeroes longer ranges, and a battery's millivolts are far above this
_PICKLE_STARTS = tuple(bytes((0x80, protocol)) for protocol in range(2, 6))


class DigestError(ValueError):
    """The message says what arrived, and why it may have."""


@dataclass(frozen=True, eq=False)
class Digest:
    felt: tuple[float, float, float]  # g, along the chip's axes
    wheels: tuple[float, float]  # m
    switches: tuple[bool, ...]  # left front, right front, left side, right side
    ranges: Floats | None  # None if rows are missing, since then no beam's angle is known
    has_battery: bool
    fuel: float | None  # %


def parse_digest(data: bytes, expects_battery: bool) -> Digest:
    """Raises DigestError.

    A scan that is two rows short, and a battery, are as long as an old server's whole scan. So the caller
    says whether this server has sent a battery before.
    """
    if not _HEAD.size <= len(data) <= _LENGTH or len(data) % 2 or _is_pickle(data):
        raise _refusal(data)
    _, _, x, y, z, _, left, right, left_front, left_side, right_front, right_side = _HEAD.unpack_from(data)
    switches = (left_front, right_front, left_side, right_side)
    if not set(switches) <= {0, 1} or not math.isfinite(left + right):
        raise _refusal(data)
    words = np.frombuffer(data, "<u2", offset=_HEAD.size)
    has_battery = len(words) >= 2 and (
        expects_battery or len(data) > _OLD_LENGTH or bool(words[-2] > _FARTHEST and words[-1] > 0)
    )
    millimetres = words[:-2] if has_battery else words
    return Digest(
        felt=(x, y, z),
        wheels=(left / 1000, right / 1000),
        switches=tuple(map(bool, switches)),
        ranges=np.where(millimetres > 0, millimetres / 1000, np.nan) if len(millimetres) == _BEAMS else None,
        has_battery=has_battery,
        fuel=float(words[-1]) if has_battery and words[-1] <= 100 else None,  # 101 until the Pi has read it
    )


def _is_pickle(data: bytes) -> bool:
    return data.startswith(_PICKLE_STARTS) and data.endswith(b".")


def _refusal(data: bytes) -> DigestError:
    cause = (
        "They are pickles, which could run code. The Pi's server is too old to send the plain form: update it"
        if _is_pickle(data)
        else f"They are not laid out as the known ones of {_OLD_LENGTH} or {_LENGTH} bytes, so the Pi "
        "probably runs another version of the server. Use its branch python3_support"
    )
    return DigestError(f"packets of {len(data)} bytes arrive from the Pi, but are refused. {cause}")
