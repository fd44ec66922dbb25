"""The states of a run."""

from collections.abc import Callable
from enum import Enum

from transitions import Machine


class Phase(Enum):
    CONNECTING = "connecting"
    RUNNING = "running"
    PAUSED = "paused"
    STOPPING = "stopping"
    EMERGENCY_STOP = "emergency stop"
    FINISHED = "finished"


_UNDER_WAY = [Phase.CONNECTING, Phase.RUNNING, Phase.PAUSED]
TRANSITIONS = (
    ("start", [Phase.CONNECTING], Phase.RUNNING),
    ("pause", [Phase.RUNNING], Phase.PAUSED),
    ("resume", [Phase.PAUSED], Phase.RUNNING),
    ("stop", _UNDER_WAY, Phase.STOPPING),
    ("emergency_stop", [*_UNDER_WAY, Phase.STOPPING], Phase.EMERGENCY_STOP),
    ("finish", [Phase.STOPPING, Phase.EMERGENCY_STOP], Phase.FINISHED),
)


class Lifecycle:
    """A state machine in which entering any phase but RUNNING stops the motors."""

    def __init__(self, stop_motors: Callable[[], None]) -> None:
        self._machine = Machine(states=Phase, initial=Phase.CONNECTING, auto_transitions=False)
        for trigger, sources, destination in TRANSITIONS:
            self._machine.add_transition(
                trigger,
                list(sources),
                destination,
                after=None if destination is Phase.RUNNING else stop_motors,
            )

    @property
    def phase(self) -> Phase:
        phase: Phase = self._machine.state
        return phase

    def fire(self, trigger: str) -> None:
        """Take the transition if the current phase has it; a late or repeated request does nothing."""
        if trigger in self._machine.get_triggers(self.phase.name):
            self._machine.dispatch(trigger)
