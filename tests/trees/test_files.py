import re

import pytest

from missiontree import InputError, Status, check, from_xml, load, to_xml
from missiontree.testing import stub, tick, tick_until_done
from missiontree.trees import NodeError, Tree
from missiontree.trees.xml.document import read_document
from missiontree.trees.xml.stand_ins import StandIn
from tests.helpers import document

CLEAN = document('<Sequence name="Café">\n<ScriptCondition code="1 &lt; 2 &amp;&amp; true"/>\n</Sequence>')


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("cp1252"),
        ('<?xml version="1.0" encoding="UTF-8"?>' + CLEAN).encode("cp1252"),
        ('\n<?xml version="1.0" encoding="mac-roman"?>' + CLEAN).encode("mac-roman"),
        CLEAN.replace("\n", "\r\n").encode(),
        ("<!-- it's -- odd = \" -->" + CLEAN.replace("&lt;", "<").replace("&amp;", "&")).encode(),
        CLEAN.replace(' main_tree_to_execute="Main"', "").encode(),
        CLEAN.replace("<ScriptCondition", '<Condition ID="ScriptCondition"').encode(),
    ],
    ids=range(10),
)
def test_a_tree_loads_the_same_however_it_was_saved(write, content):
    assert to_xml(load(write("tree.xml", content))) == to_xml(from_xml(CLEAN))


def test_a_project_file_runs_the_tree_that_no_other_uses(write):
    write(
        "lib/wait.xml",
        '<root BTCPP_format="4"><BehaviorTree ID="Wait"><Sleep msec="{t}"/></BehaviorTree></root>',
    )
    write(
        "top.xml", '<root BTCPP_format="4"><BehaviorTree ID="Top"><SubTree ID="Wait"/></BehaviorTree></root>'
    )
    model = '<TreeNodesModel><SubTree ID="Wait"><input_port name="t" default="0"/></SubTree></TreeNodesModel>'
    project = f'<root project_name="P"><include path="top.xml"/><include path="lib\\wait.xml"/>{model}</root>'
    assert tick(load(write("p.btproj", project)), t=9000) is Status.SUCCESS


def test_shipped_trees_can_be_included(write):
    path = write("mine.xml", document('<SubTree ID="Gauntlet"/>', '<include path="gauntlet.xml"/>'))
    assert check(path) == []


def test_a_format_3_file_keeps_its_meaning():
    old = """<root main_tree_to_execute="Main"><BehaviorTree ID="Main"><SequenceStar>
      <SetBlackboard output_key="{outer}" value="3"/>
      <SubTree ID="Is3" n="outer"/>
      <SubTreePlus ID="Is3" n="3"/>
      <SetBlackboard output_key="n" value="3"/>
      <SubTreePlus ID="Is3" __autoremap="1"/>
      <SubTree ID="Is3" __shared_blackboard="true"/>
      <Parallel success_threshold="1" failure_threshold="2"><AlwaysFailure/><AlwaysSuccess/></Parallel>
      <RetryUntilSuccesful num_attempts="1"><RoundRobin><AlwaysSuccess/></RoundRobin></RetryUntilSuccesful>
    </SequenceStar></BehaviorTree>
    <BehaviorTree ID="Is3">
      <BlackboardCheckInt value_A="{n}" value_B="3"><AlwaysSuccess/></BlackboardCheckInt>
    </BehaviorTree></root>"""
    assert tick(from_xml(old)) is Status.SUCCESS
    assert tick(from_xml(to_xml(from_xml(old)))) is Status.SUCCESS
    assert tick(from_xml(old.replace('value_B="3"', 'value_B="4"'))) is Status.FAILURE


def test_a_format_4_file_that_does_not_say_so_keeps_its_literals():
    text = document(
        '<SubTree ID="T" a="left"/>', "<BehaviorTree ID='T'><Script code=\"@b := a\"/></BehaviorTree>"
    )
    root = from_xml(text.replace('BTCPP_format="4"', ""))
    tick(root)
    assert root.blackboard["b"] == "left"


def multiplying(levels):
    twice = (
        '<BehaviorTree ID="T{0}"><Sequence><SubTree ID="T{1}"/><SubTree ID="T{1}"/></Sequence></BehaviorTree>'
    )
    trees = "".join(twice.format(level, level + 1) for level in range(levels))
    return document('<SubTree ID="T0"/>', f'{trees}<BehaviorTree ID="T{levels}"><Stop/></BehaviorTree>')


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (multiplying(60), "at most 65,535 nodes"),
        (document("<Sequence>" + "<Stop/>" * 65_535 + "</Sequence>"), "at most 65,535 nodes"),
        (document("<Inverter>" * 256 + "<Stop/>" + "</Inverter>" * 256), "at most 256 levels"),
        (document("<Stop/>") + " " * 10_000_000, "at most 10 MB"),
        ('<!DOCTYPE root [<!ENTITY a "b">]>' + document("<Stop/>"), "DTDs and entities"),
        (document("<Sequence>\n<Stop>\n</Sequence>"), ":5: .*<Stop> from line 4 is not closed"),
        (
            document('<Sequence>\n<Turn angle_deg="90/>\n<Turn angle_deg="9"/></Sequence>'),
            ":[45]: Not valid XML",
        ),
    ],
    ids=range(7),
)
def test_refusals(write, text, message):
    with pytest.raises(InputError, match=message):
        load(write("tree.xml", text))


def test_public_trees_pass_the_check_and_tick_with_stubbed_leaves(public_data):
    refused, ticked = {}, 0
    for path in sorted((public_data / "tree-xml").rglob("*.*")):
        if errors := [problem.message for problem in check(path, allow_unknown=True) if problem.is_error]:
            refused[path.name] = errors
            continue
        for tree_id in read_document(path).top_ids():
            root = load(path, tree=tree_id, allow_unknown=True)
            leaves = {node.name for node in root.iterate() if isinstance(node, StandIn) and not node.children}
            for name in leaves - {node.name for node in root.iterate() if node.children}:
                stub(root, name, [Status.RUNNING, Status.SUCCESS])
            ticked += tick_supplying_what_their_programs_would(Tree(root, now=iter(range(10**6)).__next__))
    assert refused == {"application_example.xml": ['There is no node "inverter". Did you mean "Inverter"?']}
    assert ticked >= 40


def tick_supplying_what_their_programs_would(tree):
    ticks = 0
    while ticks < 20:
        try:
            tree.tick()
            ticks += 1
        except NodeError as error:
            unset = re.search(r'"@?(\w+)" is not set|from \{(\w+)\}, which is not set', str(error))
            if not unset or (unset[1] or unset[2]) in tree.blackboard:
                raise
            tree.blackboard[unset[1] or unset[2]] = 1.0
    return True


def test_unknown_leaves_succeed_unless_stubbed():
    root = from_xml(document("<Sequence><Dock/><Charge/></Sequence>"), allow_unknown=True)
    stub(root, "Charge", [Status.RUNNING, False])
    assert tick_until_done(root) is Status.FAILURE
