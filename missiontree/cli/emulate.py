import math
import signal
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from missiontree.cli import common
from missiontree.errors import InputError, Location, quoted, suggest
from missiontree.missions import PRACTICE_ROOM


def emulate(
    kind: Annotated[str, typer.Argument(metavar="neato|ev3")],
    world: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The course; else an empty room.")
    ] = None,
    family: common.FamilyOption = None,
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="For the robot's noise and the faults.")] = 0,
    trace: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the true pose as CSV.")] = None,
    link: Annotated[
        str | None, typer.Option(metavar="NAME", help="pty or tcp; pi or pi-old for a Neato's bridge.")
    ] = None,
    port: Annotated[int, typer.Option(min=0, max=65_535, metavar="N", help="On the loopback address.")] = 0,
    firmware: Annotated[
        str | None, typer.Option(metavar="NAME", help="botvac, xv or xv34; ev3 or nxt.")
    ] = None,
    latency: Annotated[str | None, typer.Option(metavar="NAME", help="usb, uart, bluetooth or wifi.")] = None,
    faults: Annotated[
        list[str] | None,
        typer.Option(
            "--fault", metavar="KIND=N", help="split, late, garble or drop=CHANCE; sleep or unplug=AT:FOR."
        ),
    ] = None,
    without: common.WithoutOption = None,
    stairs: Annotated[
        float | None,
        typer.Option(min=0, metavar="METRES", help="A Neato's floor ends this far ahead of its start."),
    ] = None,
    battery: Annotated[
        int | None, typer.Option(min=0, max=100, metavar="PERCENT", help="A Neato's charge at the start.")
    ] = None,
) -> None:
    """Put a simulated robot behind its real protocol. The first line printed is the value for --robot."""
    from missiontree.formats.outputs import check_output
    from missiontree.hal import SPECS
    from missiontree.hal.emulators.emulator import Emulator, make_wire
    from missiontree.hal.emulators.neato import NeatoFirmware
    from missiontree.hal.emulators.wire import Faults
    from missiontree.hal.sim.simulator import Simulator
    from missiontree.hal.sim.trace import writing_trace
    from missiontree.launch.courses import load_course

    if (kind := kind.lower()) not in SPECS:
        raise InputError(f"There is no robot {quoted(kind)}. {suggest(kind, SPECS, 'Kinds')}")
    course = load_course(PRACTICE_ROOM, world, family, seed, without or ())
    if course.robot != kind and (world or family):
        raise InputError(
            f'This course is for "{course.robot}". Emulate that, or change its "robot".',
            Location(world) if world else None,
        )
    check_output(trace, [world])
    simulator = Simulator(replace(course, robot=kind), seed)
    wire = make_wire(simulator, seed, firmware, latency, Faults.parse(faults or []))
    neato = wire.device if isinstance(wire.device, NeatoFirmware) else None
    if neato is None and (stairs, battery) != (None, None):
        raise InputError("--stairs and --battery are for a Neato.")
    if stairs is not None and not math.isfinite(stairs):
        raise InputError(f"--stairs must be a distance such as 1.5, not {stairs}.")
    if neato and stairs is not None:
        neato.drop_sensors.edge = stairs
    if neato and battery is not None:
        neato.starting_fuel = battery
    emulator = Emulator(wire, link, port)
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: setattr(emulator, "is_running", False))
    with ExitStack() as stack:
        if trace:
            simulator.watchers.append(stack.enter_context(writing_trace(trace, flushing=True)))
        print(emulator.robot, flush=True)
        emulator.serve()
    common.warn(simulator.referee.verdict().summary())
    if neato and stairs is not None:
        room = neato.drop_sensors.least_room
        common.warn(
            f"The wheels stayed {100 * room:.0f} cm from the stairs."
            if room > 0
            else "It fell down the stairs."
        )
