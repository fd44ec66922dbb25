import pytest

from missiontree.errors import InputError
from missiontree.launch import load_mission
from missiontree.trees import Status, Tree
from tests.helpers import document


def test_subtrees_from_an_include_get_their_own_scope(write):
    write("lib/wait.xml", '<root><BehaviorTree ID="Wait"><Sleep msec="{time}"/></BehaviorTree></root>')
    path = write("main.xml", document('<SubTree ID="Wait" time="{short}"/>', '<include path="lib/wait.xml"/>'))
    assert Tree(load_mission(str(path)).build(), {"short": 0, "time": 9000}).tick() is Status.SUCCESS


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("<Sequense><Stop/></Sequense>", ':3: .*Did you mean "Sequence"'),
        ("<Sequence>\n<Stop>\n</Sequence>", ":5: .*<Stop> from line 4 is not closed"),
        ('<Turn angle_deg="left"/>', ':3: Turn cannot take "left"'),
        ("<Inverter><Stop/><Stop/></Inverter>", ":3: Inverter takes exactly 1 child"),
        ('<SubTree ID="Main"/>', ":3: The subtrees form a cycle"),
        ("<Inverter>" * 300 + "<Stop/>" + "</Inverter>" * 300, "at most 256 levels"),
    ],
    ids=range(6),
)
def test_a_bad_tree_names_its_line_and_cause(write, body, message):
    with pytest.raises(InputError, match=message):
        load_mission(str(write("main.xml", document(body)))).build()
