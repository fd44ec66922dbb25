"""`@action` and `@condition`: the short way to a leaf."""

import inspect
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, overload

from missiontree.hal import Device, Sensor
from missiontree.onboard.leaves import RobotAction, RobotCondition
from missiontree.trees.functions import leaf_class

Function = Callable[..., Any]
Needs = Iterable[Sensor | Device[Any]]


@overload
def action(function: Function, /) -> type[Any]: ...
@overload
def action(*, needs: Needs = (), drives: bool | None = None) -> Callable[[Function], type[Any]]: ...
def action(function: Function | None = None, /, *, needs: Needs = (), drives: bool | None = None) -> Any:
    """Make an action type from a function, or from a generator that yields once a tick.

    Parameters become ports, except `node`, which receives the leaf. Returning nothing or True is success,
    and False is failure. In XML, `back_off` is `<BackOff/>`.
    """
    if function is None:
        return partial(action, needs=needs, drives=drives)
    can_drive = "node" in inspect.signature(function).parameters
    return leaf_class(
        function, RobotAction, needs=tuple(needs), drives=can_drive if drives is None else drives
    )


@overload
def condition(function: Function, /) -> type[Any]: ...
@overload
def condition(*, needs: Needs = ()) -> Callable[[Function], type[Any]]: ...
def condition(function: Function | None = None, /, *, needs: Needs = ()) -> Any:
    """Make a condition type from a function that returns true or false. Parameters are as for `action`."""
    if function is None:
        return partial(condition, needs=needs)
    return leaf_class(function, RobotCondition, needs=tuple(needs))
