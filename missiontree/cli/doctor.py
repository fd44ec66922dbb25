from pathlib import Path
from typing import Annotated

import typer

from missiontree.cli.common import Exit, say

_MOST_TRIES = 5


def doctor(
    robot: Annotated[
        str | None, typer.Option(metavar="R", help="The robot; else the likely ports are listed.")
    ] = None,
    save: Annotated[
        Path, typer.Option(metavar="FILE.yaml", help="Where to offer to save the robot file.")
    ] = Path("robot.yaml"),
    transcript: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the wire's traffic, with serial numbers masked."),
    ] = None,
) -> None:
    """Find, check and calibrate a robot. It asks before anything moves."""
    from missiontree.doctor.calibration import Calibration
    from missiontree.doctor.drop_sensors import calibrate_drop_sensors
    from missiontree.doctor.survey import measure
    from missiontree.errors import InputError, Location
    from missiontree.formats.outputs import check_output
    from missiontree.hal.link.settings import write_settings
    from missiontree.hal.link.transcript import Transcript
    from missiontree.launch.robots import open_driver, settings_of

    if save.suffix.lower() not in (".yaml", ".yml"):
        raise InputError("A robot file's name ends in .yaml.", Location(save))
    if (robot := robot or _only_robot()) is None:
        raise typer.Exit(Exit.SUCCESS)
    if robot == "sim":
        raise InputError(
            'The simulator needs no doctor. To try this command, start "missiontree emulate neato".'
        )
    check_output(transcript, [save, Path(robot)])
    driver = open_driver(settings_of(robot))
    session = driver.session
    session.transport = wire = Transcript(session.transport, driver.clock.now)
    try:
        say(f"Connecting to {session.settings.robot} ...")
        driver.connect()
        for line in (session.model, *session.notes, *measure(driver, 2.0)):
            say("  " + line)
        for warning in session.warnings:
            say(f"Warning: {warning}")
        Calibration(driver, _ask, say).run()
        calibrate_drop_sensors(driver, _ask, say)
    finally:
        try:
            driver.close()
        finally:
            if transcript:
                transcript.write_text(wire.text(binary=session.is_binary), encoding="utf-8")
                say(f"Wrote {transcript}.")
    if _ask(f"{'Replace' if save.exists() else 'Save'} {save}?", ("y", "n")) == "y":
        check_output(save)
        write_settings(session.settings, save)
        say(f"Saved. Use it as: missiontree run MISSION --robot {save}")


def _only_robot() -> str | None:
    from missiontree.doctor.survey import likely_robots

    found = likely_robots()
    for port, value in found:
        say(f"{port}: try --robot {value}" if value else f"{port}: not known as a robot")
    values = [value for _, value in found if value]
    if not values:
        say("Found no robot. Plug it in and wake it, or pair an EV3 by Bluetooth. Then give --robot, such as")
        say("neato:PORT, neato-pi:HOST, ev3:PORT, ev3:usb or ev3:tcp://HOST.")
    return values[0] if len(values) == 1 else None


def _ask(question: str, answers: tuple[str, ...]) -> str:
    """Nothing, or no one there, gives the last answer."""
    listed = "/".join(answers) if len(answers) < 6 else f"{answers[0]} to {answers[-2]}, in fives"
    for _ in range(_MOST_TRIES):
        try:
            reply = input(f"{question} [{listed or 'Enter'}] ").strip().lower()
        except EOFError:
            say("")
            break
        if not reply or not listed:
            break
        for form in (reply, reply[0] if reply.isalpha() else reply):
            if form in answers:
                return form
        say(f"Answer {listed}.")
    return answers[-1]
