"""Follows docs/tutorial.md as a reader would: its commands are run, and its files are written."""

from pathlib import Path

from tools.follow_manual import follow_manual

TUTORIAL = Path(__file__).parents[1] / "docs" / "tutorial.md"


def test_the_tutorial_works_as_written(tmp_path):
    output = follow_manual(TUTORIAL, tmp_path)
    assert "3 passed" in output
    assert "6 passed" in output
    assert "6 of 6" in output


def test_the_example_passes(cli):
    assert cli("run", TUTORIAL.parents[1] / "examples" / "visit_points.py").returncode == 0
