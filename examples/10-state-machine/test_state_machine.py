from pathlib import Path

from missiontree.testing import simulate

MISSION = Path(__file__).parent / "state_machine.py"


def test_it_goes_through_its_states():
    assert simulate(MISSION).passed
