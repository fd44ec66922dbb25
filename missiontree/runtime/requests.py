"""What the operator has asked for, on its way from any thread to the loop."""

import threading
from collections import deque

from missiontree.runtime.debugger import Action

_URGENT = ("emergency_stop", "stop", "pause")  # the most urgent first


class Requests:
    """Actions keep their order, except that a stop or a pause overtakes the rest and discards them."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._waiting: deque[Action] = deque()

    def __bool__(self) -> bool:
        return bool(self._waiting)

    def add(self, action: Action) -> None:
        with self._lock:
            self._waiting.append(action)
            if action["do"] in _URGENT:
                asked = {each["do"] for each in self._waiting}
                self._waiting = deque({"do": trigger} for trigger in _URGENT if trigger in asked)

    def take(self) -> Action:
        with self._lock:
            return self._waiting.popleft()
