"""Pre- and post-conditions: the scripts that any node may carry."""

from collections.abc import Callable
from typing import Protocol

from py_trees.common import Status

from missiontree.errors import quoted
from missiontree.trees.context import FAILURE, RUNNING, SKIPPED, SUCCESS, NodeError
from missiontree.trees.owner import Owner
from missiontree.trees.ports import PortError
from missiontree.trees.script import Code, ScriptError

# In the order that they are tried: the script's name, the answer that hits, and the result.
PRE_CONDITIONS = (
    ("_failureIf", True, FAILURE),
    ("_successIf", True, SUCCESS),
    ("_skipIf", True, SKIPPED),
    ("_while", False, SKIPPED),
)
CONDITION_NAMES = (*(name for name, _, _ in PRE_CONDITIONS), "_onSuccess", "_onFailure", "_onHalted", "_post")


class _Guarded(Owner, Protocol):
    status: Status

    def impose(self, status: Status, reason: str) -> Status: ...


class Conditions:
    def __init__(self, node: _Guarded) -> None:
        self._node = node
        self.scripts: dict[str, Code] = {}

    def add(self, name: str, text: str | None) -> None:
        if text is None or not str(text).strip():  # Groot2 leaves a cleared field in the file
            return
        try:
            self.scripts[name] = Code.parse(text)
        except ScriptError as error:
            raise PortError(
                f"{self._node.type_name} has a bad {name} script, {quoted(text)}: {error}."
            ) from None

    def execute(self, execute: Callable[[], Status]) -> Status:
        node = self._node
        try:
            for name, hit, status in PRE_CONDITIONS[-1:] if node.status is RUNNING else PRE_CONDITIONS:
                if (script := self.scripts.get(name)) and script.holds(node) is hit:
                    node.impose(status, f'{name}="{script}" holds')
                    break
            else:
                status = execute()
            if status is SUCCESS or status is FAILURE:
                self._run("_onSuccess" if status is SUCCESS else "_onFailure")
                self._run("_post")
        except ScriptError as error:
            raise NodeError(node.node_path, error) from error
        return status

    def after_halt(self) -> None:
        self._run("_onHalted")

    def _run(self, name: str) -> None:
        if script := self.scripts.get(name):
            script.run(self._node)
