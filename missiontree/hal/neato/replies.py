"""Reading a Neato's replies. Rows move between firmware versions, so everything is looked up by label."""

import re
from dataclasses import dataclass

import numpy as np

from missiontree.geometry import Floats, Mask

_ROW = re.compile(r"[A-Za-z][ -~]*?,[ -~]*")
_NUMBER = re.compile(r"-?\d{1,10}(\.\d{1,6})?")
_BEAM = re.compile(r"(?m)^ *(\d{1,3}), *(\d{1,5}), *(\d{1,5}), *([0-9A-Fa-f]{1,4}) *,? *$")
_SPEED = re.compile(r"(?m)^ *ROTATION_SPEED, *(\d{1,2}\.\d+) *$")
_REFUSALS = ("unknown cmd", "ambiguous cmd", "no recognizable parameters")
_WEAK_SIGNAL = 0x4000
_ANALOG_LABELS = {
    "battery_mv": ("BatteryVoltageInmV", "BatteryVoltage"),
    "current_ma": ("CurrentInmA", "BatteryCurrent"),
    "wall_mm": ("WallSensorInMM", "WallSensor"),
    "left_drop_mm": ("LeftDropInMM", "DropSensorLeft"),
    "right_drop_mm": ("RightDropInMM", "DropSensorRight"),
}


def lines_of(text: str) -> list[str]:
    # Not splitlines(), which would also break at the control bytes of a damaged reply.
    return [line.strip(" \x1a") for line in re.split("[\r\n]+", text) if line.strip(" \x1a")]


def refusal(text: str) -> str:
    """The robot's complaint, if this reply is one."""
    return next((line for line in lines_of(text[:200]) if line.lower().startswith(_REFUSALS)), "")


class Table:
    """Rows of `label,value`, or on a Botvac `label,unit,value`. Damaged rows are skipped and counted."""

    def __init__(self, text: str) -> None:
        self.rows: dict[str, list[str]] = {}
        self.numbers: dict[str, float] = {}
        self.damaged = 0
        lines = lines_of(text)
        header = next((index for index, line in enumerate(lines) if "," in line), len(lines))
        column = 2 if header < len(lines) and ",Unit," in lines[header] else 1
        for line in lines[header + 1 :]:
            label, *cells = (cell.strip() for cell in line.split(","))
            if _ROW.fullmatch(line):
                self.rows[label] = cells
            if (
                label in self.rows
                and len(cells) >= column
                and _NUMBER.fullmatch(cells[column - 1])
                and not any(cells[column:])
            ):
                self.numbers[label] = float(cells[column - 1])
            else:
                self.damaged += 1

    def get(self, *labels: str) -> list[float] | None:
        """All of these values, or None if one is missing."""
        return [self.numbers[label] for label in labels] if self.numbers.keys() >= set(labels) else None


@dataclass(frozen=True)
class Version:
    model: str
    firmware: tuple[int, ...]

    @property
    def is_xv(self) -> bool:
        return self.model.upper().startswith("XV")

    @property
    def has_swapped_axes(self) -> bool:
        """Before 3.4, an XV's pitch follows its accelerometer's Y and its roll follows X."""
        return self.is_xv and self.firmware < (3, 4)


def parse_version(text: str) -> Version | None:
    rows = Table(text).rows
    names = [cell for cell in (*rows.get("ModelID", ()), *rows.get("Model", ())) if cell[:1].isalpha()]
    numbers = tuple(int(cell) for cell in rows.get("Software", ())[:3] if re.fullmatch(r"\d{1,9}", cell))
    return Version(names[0] if names else "Botvac", numbers) if len(numbers) == 3 else None


def parse_analog(text: str) -> dict[str, float]:
    """Under the same names for both families."""
    numbers = Table(text).numbers
    return {
        name: numbers[label]
        for name, labels in _ANALOG_LABELS.items()
        for label in labels
        if label in numbers
    }


def parse_errors(text: str) -> list[tuple[int, str]]:
    """Each code with its text, since the numbers differ by firmware. 200 means none."""
    found = (re.fullmatch(r"(\d{1,4}) - +(.*)", line) for line in lines_of(text))
    return [(int(match[1]), match[2].strip()) for match in found if match and match[1] != "200"]


@dataclass(frozen=True, eq=False)
class Sweep:
    ranges: Floats  # metres for each whole degree; NaN is no return
    weak: Mask  # a weak return is still a return, and is usually the nearest obstacle
    speed: float  # turns a second
    damaged: int


def parse_scan(text: str) -> Sweep | None:
    """None if the reply was cut short before its rotation speed."""
    text = re.sub("[\r\n]+", "\n", text.replace("\x1a", ""))
    if not (speed := _SPEED.search(text)):
        return None
    rows = np.array(_BEAM.findall(text), dtype=object).reshape(-1, 4)
    angles, raw = rows[:, :2].astype(int).T
    # A row whose angle is out of order has a damaged label, and must not overwrite the true row.
    in_order = (np.diff(angles, prepend=-1) > 0) & (np.diff(angles, append=360) > 0)
    in_order |= (angles == np.arange(len(angles))) & (angles < 360)
    in_order &= angles < 360
    is_return = in_order & (rows[:, 3] == "0") & (raw & (_WEAK_SIGNAL - 1) > 0) & (raw < 2 * _WEAK_SIGNAL)
    ranges, weak = np.full(360, np.nan), np.zeros(360, dtype=bool)
    ranges[angles[is_return]] = (raw[is_return] & (_WEAK_SIGNAL - 1)) / 1000
    weak[angles[is_return]] = raw[is_return] >= _WEAK_SIGNAL
    return Sweep(ranges, weak, float(speed[1]), 360 - len(np.unique(angles[in_order])))
