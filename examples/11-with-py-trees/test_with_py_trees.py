from pathlib import Path

from missiontree.testing import simulate

MISSION = Path(__file__).parent / "with_py_trees.py"


def test_it_delivers_twice():
    assert simulate(MISSION).passed
