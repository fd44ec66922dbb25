"""Using a stock py_trees behaviour class as one of our node types, ports and all."""

import weakref
from typing import Any, ClassVar

from py_trees.behaviour import Behaviour
from py_trees.blackboard import Client
from py_trees.common import Access, Status

from missiontree.trees.context import IDLE, RUNNING
from missiontree.trees.functions import port_kind
from missiontree.trees.leaf import Action
from missiontree.trees.ports import REQUIRED, Input, Output, Port


def from_py_trees(behaviour_class: type[Behaviour]) -> type[Any]:
    """A leaf type whose keyword ports are the class's INPUT_PORTS and OUTPUT_PORTS, if it declares any.

    The class must need nothing but a name to be constructed.
    """
    ports: dict[str, Port[Any]] = {}
    for name, declared in getattr(behaviour_class, "INPUT_PORTS", {}).items():
        default = getattr(declared, "default_value", None)
        default = REQUIRED if default is None and declared.required else default
        ports[name] = Input(port_kind(declared.data_type), default=default, doc=declared.description)
    for name, declared in getattr(behaviour_class, "OUTPUT_PORTS", {}).items():
        ports[name] = Output(port_kind(declared.data_type), doc=declared.description)
    origin = {"__doc__": behaviour_class.__doc__, "__module__": behaviour_class.__module__}
    adapter: type[_StockLeaf] = type(behaviour_class.__name__, (_StockLeaf,), origin)
    adapter.behaviour_class, adapter.ports = behaviour_class, ports
    for name, port in ports.items():
        port.name = name
    return adapter


class _StockLeaf(Action):
    """py_trees' ports live on its global blackboard, so values pass through keys private to this leaf."""

    behaviour_class: ClassVar[Any]

    def __init__(self, *, name: str = "", **ports: Any) -> None:
        super().__init__(name=name, **ports)
        self.behaviour = self.behaviour_class(name=self.name)
        self._keys = {port: f"/missiontree/{self.id.hex}/{port}" for port in self.ports}
        if self.ports:
            self._client = Client(name=self.name)
            for key in self._keys.values():
                self._client.register_key(key, Access.WRITE)
            self.behaviour.setup_ports(self._keys)
            weakref.finalize(self, self.behaviour.blackboard_client.unregister)
            weakref.finalize(self, self._client.unregister)

    def setup(self, **options: Any) -> None:
        self.behaviour.setup(**options)

    def shutdown(self) -> None:
        self.behaviour.shutdown()

    def update(self) -> Status:
        for name, port in self.ports.items():
            if isinstance(port, Input) and (value := port.read(self)) is not None:
                self._client.set(self._keys[name], value)
        self.behaviour.tick_once()
        self.feedback_message = self.behaviour.feedback_message
        for name, port in self.ports.items():
            if isinstance(port, Output) and self._client.exists(self._keys[name]):
                port.write(self, self._client.get(self._keys[name]))
        status: Status = self.behaviour.status
        return status

    def terminate(self, new_status: Status) -> None:
        if self.behaviour.status is RUNNING:
            self.behaviour.stop(IDLE)
