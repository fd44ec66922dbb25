"""How fast a battery is running down."""

_TELLING_FALL = 0.2  # percent, beyond the one by which a whole reading may be out


class BatteryDrain:
    def __init__(self) -> None:
        self._highest = (-1.0, 0.0)  # percent, and when it was first read
        self.rate = 0.0  # percent a second; 0 until it is known

    def note(self, time: float, percent: float) -> None:
        highest, since = self._highest
        if percent > highest:
            self._highest = (percent, time)
        elif time > since and highest - percent > _TELLING_FALL + float(percent).is_integer():
            self.rate = (highest - percent) / (time - since)
