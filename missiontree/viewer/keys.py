"""Single key presses in the terminal."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress


@contextmanager
def reading_keys() -> Iterator[Callable[[], str]]:
    """Gives a function that returns what was typed since it was last called, and never waits."""
    if sys.platform == "win32":
        import msvcrt

        yield lambda: msvcrt.getwch() if msvcrt.kbhit() else ""
        return
    import select
    import termios
    import tty

    # A job in the background would be suspended for touching the terminal.
    if not sys.stdin or not sys.stdin.isatty() or not _is_in_foreground(keyboard := sys.stdin.fileno()):
        yield lambda: ""
        return
    usual = termios.tcgetattr(keyboard)
    tty.setcbreak(keyboard)
    try:
        yield (
            lambda: (
                os.read(keyboard, 64).decode(errors="ignore")
                if select.select([keyboard], [], [], 0)[0]
                else ""
            )
        )
    finally:
        with suppress(termios.error):  # the terminal may have been closed
            termios.tcsetattr(keyboard, termios.TCSADRAIN, usual)


def _is_in_foreground(terminal: int) -> bool:
    try:
        return os.tcgetpgrp(terminal) == os.getpgrp()
    except OSError:
        return True  # not our controlling terminal, so there is no job control to mind
