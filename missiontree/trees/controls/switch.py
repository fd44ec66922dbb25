from contextlib import suppress
from typing import Any

from py_trees.common import Status

from missiontree.trees.parent import Control
from missiontree.trees.ports import Input, PortError
from missiontree.trees.script import ScriptError
from missiontree.trees.script.values import compare, number_or_numeral


def _case() -> Input[object]:
    return Input(object, default=None, doc="The value that picks this child.")


class _Switch(Control):
    variable: Input[object] = Input(object, doc="Compared with each case as text, then as a number.")

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        cls.child_count = (len(cls.ports), len(cls.ports))
        cls.__doc__ = (
            f"Run the child whose case matches, of {len(cls.ports) - 1}, or else the last child. "
            "It chooses again on every tick."
        )

    def update(self) -> Status:
        variable, *cases = (self._read(name) for name in self.ports)
        matches = (index for index, case in enumerate(cases) if self._match(variable, case))
        chosen = self.branches[next(matches, -1)]
        for other in self.branches:
            if other is not chosen:
                other.reset()
        return chosen.execute()

    def _read(self, port: str) -> Any:
        with suppress(PortError):
            return getattr(self, port)

    def _match(self, variable: Any, case: Any) -> bool:
        if variable is None or case is None:
            return False
        sides = [
            self.context.enums.get(side, side) if isinstance(side, str) else side for side in (variable, case)
        ]
        with suppress(ScriptError):
            return str(variable) == str(case) or compare("==", *map(number_or_numeral, sides))
        return False


class Switch2(_Switch):
    case_1: Input[object] = _case()
    case_2: Input[object] = _case()


class Switch3(Switch2):
    case_3: Input[object] = _case()


class Switch4(Switch3):
    case_4: Input[object] = _case()


class Switch5(Switch4):
    case_5: Input[object] = _case()


class Switch6(Switch5):
    case_6: Input[object] = _case()
