from pathlib import Path

from missiontree.testing import simulate

MISSION = Path(__file__).parent / "patrol-and-go-home.xml"


def test_it_is_home_before_the_battery_is_flat():
    result = simulate(MISSION)
    assert result.passed
    assert 50 < result.time_s < 120  # the charge lasts 120 s
