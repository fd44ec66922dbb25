from enum import Enum

from transitions import Machine

from missiontree.trees.context import SUCCESS
from missiontree.trees.leaf import Action, Steps
from missiontree.trees.ports import Input, PortError


class StateMachine(Action):
    """Run a `transitions` machine until it enters a success or failure state.

    Each tick fires the trigger "tick" if the state has it, then calls this leaf's `during_STATE` method if
    there is one. A halt fires "halt". Give the machine as a port, or subclass this and override `build`.
    """

    machine: Input[Machine | None] = Input(Machine, default=None, doc="It is put in its initial state first.")
    success_states: Input[list[str]] = Input(list[str], default="done", doc="States that end it well.")
    failure_states: Input[list[str]] = Input(list[str], default="failed", doc="States that fail it.")

    def build(self) -> Machine:
        """The machine for one run."""
        if self.machine is None:
            raise PortError(f'{self.type_name} needs the port "machine", or a build() of its own.')
        self.machine.set_state(self.machine.initial)  # type: ignore[arg-type]
        return self.machine

    def steps(self) -> Steps:
        machine = self.build()
        try:
            while True:
                _fire(machine, "tick")
                self.feedback_message = state = _state(machine)
                if state in self.success_states:
                    return SUCCESS
                if state in self.failure_states:
                    return self.fail(f'the machine ended in the state "{state}"')
                if during := getattr(self, f"during_{state}", None):
                    during()
                yield
        except GeneratorExit:
            _fire(machine, "halt")
            raise


def _state(machine: Machine) -> str:
    state = getattr(machine.models[0], machine.model_attribute)
    return state.name if isinstance(state, Enum) else str(state)


def _fire(machine: Machine, trigger: str) -> None:
    if trigger in machine.get_triggers(_state(machine)):
        machine.dispatch(trigger)
