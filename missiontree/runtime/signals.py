import _thread
import ctypes
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

_CONSOLE_CLOSED = (2, 5, 6)  # the window was closed, the user is logging off, or Windows is shutting down
_GRACE = 4.5  # s; Windows ends the process 5 s after its window is closed


@contextmanager
def interrupted_by_signals() -> Iterator[None]:
    """Have SIGTERM and a closed terminal act as Ctrl-C does, so that the robot is stopped and restored."""
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]
    is_main = threading.current_thread() is threading.main_thread()
    taken = [number for number in numbers if is_main and signal.getsignal(number) is signal.SIG_DFL]
    with ExitStack() as stack:
        for number in taken:
            signal.signal(number, signal.default_int_handler)
            stack.callback(signal.signal, number, signal.SIG_DFL)
        if sys.platform == "win32" and taken:
            stack.enter_context(interrupted_by_closing(ctypes.windll.kernel32, ctypes.WINFUNCTYPE))
        yield


@contextmanager
def interrupted_by_closing(kernel: Any, function_type: Any) -> Iterator[None]:
    """Windows ends the process as soon as the handler returns, so that waits for the robot to be stopped."""
    has_ended = threading.Event()

    def handle(event: int) -> bool:
        if event not in _CONSOLE_CLOSED:
            return False
        _thread.interrupt_main()
        has_ended.wait(_GRACE)
        return True

    handler = function_type(ctypes.c_int, ctypes.c_uint)(handle)
    kernel.SetConsoleCtrlHandler(handler, True)
    try:
        yield
    finally:
        has_ended.set()
        kernel.SetConsoleCtrlHandler(handler, False)
