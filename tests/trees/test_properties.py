from collections import defaultdict

import pytest
from hypothesis import given
from hypothesis import strategies as st

from missiontree import InputError, check, from_xml, to_xml
from missiontree.trees import Script, Sleep, SubTree, Tree
from missiontree.trees.context import NodeError
from missiontree.trees.ports import PortError
from tests.trees.random_trees import RandomTree, our_nodes, run_ours

plans = st.integers(0, 10**6).map(lambda seed: RandomTree(seed, like_the_peer=False))
SAMPLE = RandomTree(5, like_the_peer=False).xml.replace("Work", "Stop").replace("Ask", "Bumped").encode()


@given(plans)
def test_every_leaf_that_starts_ends_or_is_halted_exactly_once(plan):
    events = defaultdict(list)
    for event, name, *_ in run_ours(plan):
        if event in ("start", "end", "halt"):
            events[name].append(event == "start")
    for starts in events.values():
        assert starts == [True, False] * (len(starts) // 2)


@given(plans)
def test_xml_round_trips(plan):
    nodes = our_nodes(plan, [], [0])
    written = to_xml(from_xml(plan.xml, nodes=nodes))
    assert to_xml(from_xml(written, nodes=nodes)) == written
    assert run_ours(plan, written) == run_ours(plan)


@given(st.text(st.characters(exclude_categories=("Cs", "Cc", "Cn"), include_characters="\n\t"), min_size=1))
def test_any_name_or_value_survives_xml(text):
    copy = from_xml(to_xml(SubTree(Sleep(name=text, msec=1), tree_id="T", word=text)))
    assert (copy.children[0].name, copy.remap) == (text, {"word": text})


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz")


pieces = st.binary(max_size=6) | st.sampled_from(
    [b"<", b'"', b"&", b"/>", b"{", b"ID", b"<SubTree/>", b"\xff\xfe"]
)


@given(
    st.binary()
    | st.builds(
        lambda at, cut, new: SAMPLE[:at] + new + SAMPLE[at + cut :],
        st.integers(0, len(SAMPLE)),
        st.integers(0, 30),
        pieces,
    )
)
def test_any_bytes_give_a_tree_or_problems_with_a_place(folder, data):
    (folder / "tree.xml").write_bytes(data)
    problems = check(folder / "tree.xml")
    assert all(problem.location.line and problem.message for problem in problems)


WORDS = "a b s 1 0 2.5 1e999 0xF 'x' ( ) ? : ; := = += /= + - * / .. & | ~ ! && == < @a ' . true"
tokens = st.sampled_from(WORDS.split())


@given(st.text() | st.lists(tokens, max_size=9).map(" ".join))
def test_any_script_runs_or_gives_a_clear_error(text):
    try:
        outcome = Tree(Script(code=text), {"a": 3, "s": "word", "b": [1]}).tick().name
    except (PortError, InputError) as error:
        outcome = str(error)
    except NodeError as error:
        outcome = str(error) if error.is_explained else ""
    assert outcome
