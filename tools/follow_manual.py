"""Does what pages of the manual say: writes the files that they name, and runs their commands.

Run as a script, it follows the pages that the tests leave out, with the missiontree of this Python.
"""

import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# The tests follow the other pages. ros2.md is left out, since ROS must be kept off the network.
SLOW_PAGES = (
    *("README.md", "examples/README.md", "docs/missions.md"),
    *("docs/everyday.md", "docs/evaluation.md", "docs/hardware.md"),
)
_STEP = re.compile(
    r"(?:(Add this to|Replace|Save this as)\s`([\w.]+)`[^`]*?)?```(sh|python|xml|yaml)\n(.*?)```", re.DOTALL
)
_SET_UP = ("make", "pip")  # which whoever runs this has done already
_WATCHING, _INTERRUPTED = 1.0, 130  # s; an exit status


def follow_manual(page: Path, folder: Path) -> str:
    """Returns what the commands printed. Raises RuntimeError if one fails."""
    shell = _Shell(folder)
    try:
        for verb, name, language, code in _STEP.findall(page.read_text(encoding="utf-8")):
            if language == "sh":
                for line in code.splitlines():
                    shell.run(*shlex.split(line, comments=True))
            elif name:
                earlier = (shell.folder / name).read_text() + "\n\n" if verb == "Add this to" else ""
                (shell.folder / name).write_text(earlier + code)
    finally:
        shell.stop_background()
    return shell.output


class _Shell:
    """As much of one as the manual uses."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.output = folder, ""
        self._background: subprocess.Popen[str] | None = None

    def run(self, program: str, *arguments: str) -> None:
        if program == "cd":
            self.folder /= arguments[0]
        elif program == "sleep":
            time.sleep(float(arguments[0]))
        elif program == "kill":
            self.stop_background()
        elif arguments[-1:] == ("&",):
            self._background = self._start(program, *arguments[:-1])
        elif ">" in arguments:
            (self.folder / arguments[-1]).write_text(self._finish(self._start(program, *arguments[:-2])))
        elif "--view" in arguments or arguments[:1] == ("edit",):
            self._interrupt_once_serving(self._start(program, *arguments, errors=subprocess.STDOUT))
        elif program not in _SET_UP:
            self._finish(self._start(program, *arguments))

    def stop_background(self) -> None:
        if process := self._background:
            self._background = None
            process.terminate()
            process.communicate()

    def _start(self, program: str, *arguments: str, errors: int = subprocess.PIPE) -> subprocess.Popen[str]:
        command = [sys.executable, *([] if program == "python" else ["-m", program]), *arguments]
        return subprocess.Popen(
            command, cwd=self.folder, stdout=subprocess.PIPE, stderr=errors, encoding="utf-8"
        )

    def _interrupt_once_serving(self, process: subprocess.Popen[str]) -> None:
        if not any("http://" in line for line in process.stdout or ()):
            raise RuntimeError(f"{process.args} printed no address")
        time.sleep(_WATCHING)
        process.send_signal(signal.SIGINT)
        self._finish(process, _INTERRUPTED)

    def _finish(self, process: subprocess.Popen[str], also_good: int = 0) -> str:
        output, errors = process.communicate()
        if process.returncode not in (0, also_good):
            raise RuntimeError(f"{process.args} exited with {process.returncode}:\n{output}{errors}")
        self.output += output
        return output


def main() -> None:
    # A shell's background job ignores Ctrl-C, and the commands that it starts would too.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    for page in sys.argv[1:] or SLOW_PAGES:
        with tempfile.TemporaryDirectory() as folder:
            shutil.copytree(ROOT / "examples", Path(folder, "examples"))
            follow_manual(ROOT / page, Path(folder))
        print(f"{page}: every command worked", flush=True)


if __name__ == "__main__":
    main()
