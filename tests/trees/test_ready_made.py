"""Shipped subtrees as nodes."""

import pytest

import missiontree
from missiontree import behaviors
from missiontree.behaviors import GoTo
from missiontree.onboard.shipped_tree import ShippedTree
from missiontree.paths import LIBRARY
from missiontree.testing import simulate
from missiontree.trees.xml.document import read_document
from tests.helpers import ROOM, document

TREES = [
    kind for kind in vars(behaviors).values() if isinstance(kind, type) and issubclass(kind, ShippedTree)
]
COURSE = f"""format: 1
time_limit_s: 60
start: {{at: [-1, 0]}}
{ROOM}boxes: [{{at: [0, 0], size: [0.4, 0.4]}}]
reveal: [start]
goals: [stop: {{at: [1, 0], radius: 0.1}}]
"""


def test_go_to_is_the_same_from_xml_python_and_an_unfolded_copy(write, cli):
    world = write("course.yaml", COURSE)
    write("mine.xml", cli("show", "GoTo", "--format", "xml").stdout)
    copy = document('<SubTree ID="NavigateTo" goal="1,0"/>', '<include path="mine.xml"/>')
    missions = [GoTo(goal=(1, 0)), write("a.xml", document('<GoTo goal="1,0"/>')), write("b.xml", copy)]
    results = [simulate(mission, world=world) for mission in missions]
    assert all(result.passed for result in results)
    assert len({result.ticks for result in results}) == 1


def test_it_is_written_to_xml_unfolded_and_runs_from_there(write):
    text = missiontree.to_xml(GoTo(goal=(1, 0), speed=0.2))
    assert "<PlanRoute " in text
    assert simulate(missiontree.from_xml(text), world=write("course.yaml", COURSE)).passed


@pytest.mark.parametrize("kind", TREES, ids=lambda kind: kind.__name__)
def test_its_ports_are_those_of_its_file_and_it_is_listed(kind, cli):
    file, tree_id = kind.source
    model = read_document(LIBRARY / file, LIBRARY).models.get(tree_id)
    assert set(kind.ports) == set(model.ports if model else ())
    assert kind.__name__ in cli("nodes").stdout


def test_a_users_own_node_of_the_same_name_wins_and_leaves_the_shipped_trees_alone(write):
    own = """from missiontree import action

@action
def go_to(room: str):
    return room == "hall"

@action
def is_lost(word: str):
    return False
"""
    write("nodes.py", own)
    body = '<Sequence><GoTo room="hall"/><SubTree ID="NavigateTo" goal="1,0"/></Sequence>'
    path = write("m.xml", document(body, '<include path="navigate-to.xml"/>'))
    assert simulate(path, world=write("course.yaml", COURSE)).passed
