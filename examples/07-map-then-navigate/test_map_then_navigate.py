from pathlib import Path

from missiontree.testing import simulate

MISSION = Path(__file__).parent / "map-then-navigate.xml"


def test_the_saved_map_is_good_enough_to_navigate_on(tmp_path):
    saved = str(tmp_path / "flat.yaml")
    assert simulate(MISSION, settings={"save_map": saved}).passed
    assert simulate("navigate", world=MISSION.with_name("next-day.yaml"), settings={"map": saved}).passed
