"""Follows docs/tutorial.md as a reader would: its commands are run, and its files are written."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

TUTORIAL = Path(__file__).parents[1] / "docs" / "tutorial.md"
STEP = re.compile(
    r"(?:(Add this to|Replace|Save this as)\s`([\w.]+)`[^`]*?)?```(sh|python|xml|yaml)\n(.*?)```", re.DOTALL
)


def test_the_tutorial_works_as_written(tmp_path):
    folder, output = tmp_path, ""
    for verb, name, language, code in STEP.findall(TUTORIAL.read_text(encoding="utf-8")):
        if language != "sh":
            earlier = (folder / name).read_text() + "\n\n" if verb == "Add this to" else ""
            (folder / name).write_text(earlier + code)
            continue
        for program, *arguments in (shlex.split(line, comments=True) for line in code.splitlines()):
            if program == "cd":
                folder /= arguments[0]
                continue
            command = [sys.executable, *([] if program == "python" else ["-m", program]), *arguments]
            done = subprocess.run(command, cwd=folder, capture_output=True, text=True, env=os.environ)
            assert done.returncode == 0, done.stdout + done.stderr
            output += done.stdout
    assert "3 passed" in output
    assert "6 passed" in output
    assert "6 of 6" in output


def test_the_example_passes(cli):
    assert cli("run", TUTORIAL.parents[1] / "examples" / "visit_points.py").returncode == 0
