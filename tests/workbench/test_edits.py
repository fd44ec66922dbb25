"""The files stay the user's: an edit changes only what it must."""

import difflib
from pathlib import Path

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from missiontree.errors import InputError
from missiontree.missions import SHIPPED
from missiontree.trees.xml.elements import parse_elements
from missiontree.workbench.course_edits import values_in, with_value
from missiontree.workbench.editor import Editor
from missiontree.workbench.project import Project

TREE = """<?xml version="1.0"?>
<root BTCPP_format="4">
    <BehaviorTree ID="Main">
        <Sequence name="Café">
            <!-- first -->
            <Turn angle_deg='90' _note="a < b"/>  <!-- beside -->
            <Action ID="Beep" />
            <Fallback><AlwaysFailure/><Sleep
                msec="5"></Sleep></Fallback>
        </Sequence>
    </BehaviorTree>
</root>
"""
SAVED_AS = {
    "plain": TREE.encode(),
    "windows": b"\xef\xbb\xbf" + TREE.replace("\n", "\r\n").encode(),
    "tabs and cp1252": TREE.replace("    ", "\t").encode("cp1252"),
    "utf-16": TREE.replace("\n", "\r\n").encode("utf-16"),
    "old mac": TREE.replace("\n", "\r").encode(),
    "one line": TREE.replace("\n", "").encode(),
}
COURSE = """# My room
Format: 1
time_limit_s: 60   # plenty
start:
  at: [0.50, 0.5]
  heading_deg: 0
walls:
  # the outside
  - [[0, 0], [4, 0]]
  - - [1, 1]
    - [2, 2]
boxes:
- at: [1, 2]
  size: [0.4, 0.4]  # a crate
cylinders: []
tape:
# the end
"""


def opened(write, content):
    return Editor(Project(write("tree.xml", content)))


def do(editor, verb, **request):
    return editor.apply(
        {"do": verb, "version": editor.project.version, "file": editor.project.name, **request}
    )


def nodes_of(editor):
    return editor.state()["files"][0]["nodes"]


def changed_lines(before, after):
    return [line for line in difflib.ndiff(before.splitlines(), after.splitlines()) if line[0] in "+-"]


def assert_one_port_is_one_line(editor):
    path = editor.project.folder / editor.project.name
    original = path.read_bytes()
    do(editor, "save")
    assert path.read_bytes() == original
    ports = [(node, port) for node in nodes_of(editor) for port in node["attributes"] if port != "ID"]
    for node, port in ports[:: 1 + len(ports) // 3]:
        do(editor, "set", node=node["number"], name=port, value="<ü> & \"'")
        do(editor, "save")
        diff = changed_lines(original.decode("latin-1"), path.read_bytes().decode("latin-1"))
        assert [line[0] for line in diff] == ["-", "+"]
        again = next(each for each in nodes_of(Editor(Project(path))) if each["number"] == node["number"])
        assert again["attributes"] == {**node["attributes"], port: "<ü> & \"'"}
        do(editor, "undo")
        do(editor, "save")
        assert path.read_bytes() == original


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_file_keeps_its_form(write, form):
    editor = opened(write, SAVED_AS[form])
    assert nodes_of(editor)[1]["attributes"] == {"name": "Café"}
    assert_one_port_is_one_line(editor)


def test_other_projects_files_keep_theirs(public_data, write):
    files = [file for file in (public_data / "tree-xml").rglob("*") if file.suffix in (".xml", ".btproj")]
    assert len(files) > 40
    for file in files:
        editor = opened(write, file.read_bytes())
        assert not editor.state()["files"][0]["error"]
        assert_one_port_is_one_line(editor)


@pytest.mark.parametrize(
    ("verb", "request_", "lines"),
    [
        ("add", {"node": 3, "type": "Beep", "where": "after"}, ["+            <Beep/>"]),
        ("delete", {"node": 4}, ['-            <Action ID="Beep" />']),
        (
            "retype",
            {"node": 4, "type": "Bumped", "category": "Condition", "dropped": []},
            ['-            <Action ID="Beep" />', '+            <Condition ID="Bumped" />'],
        ),
        (
            "wrap",
            {"node": 4, "type": "Inverter"},
            [
                "+            <Inverter>",
                '-            <Action ID="Beep" />',
                '+                <Action ID="Beep" />',
                "+            </Inverter>",
            ],
        ),
    ],
)
def test_an_edit_is_laid_out_as_the_file_is(write, verb, request_, lines):
    do(editor := opened(write, TREE), verb, **request_)
    diff = changed_lines(TREE, editor.project.drafts["tree.xml"].text)
    assert sorted(line[0] + line[2:] for line in diff) == sorted(lines)


def test_comments_move_with_their_node(write):
    do(editor := opened(write, TREE), "move", node=3, target=4, where="after")
    lines = editor.project.drafts["tree.xml"].text.splitlines()
    assert lines[4:7] == [TREE.splitlines()[number] for number in (6, 4, 5)]


def test_an_extracted_subtree_runs_as_before_and_a_disabled_node_does_not(write, cli):
    tree = (
        '<Sequence><Script code="a := 9"/><Turn angle_deg="{a}"/><AlwaysFailure _skipIf="a > 10"/></Sequence>'
    )
    editor = opened(write, f'<root BTCPP_format="4"><BehaviorTree>{tree}</BehaviorTree></root>')
    do(editor, "extract", node=4, name="Swing")
    for status in (0, 1):
        do(editor, "disable", node=5)
        do(editor, "save")
        assert cli("run", "tree.xml").returncode == status
    assert '_skipIf="a > 10"' in editor.project.drafts["tree.xml"].text


def shape_of(element):
    return [element.tag, element.attributes, [shape_of(child) for child in element.children]]


def applied(top, verb, number, target, where):
    """The same edit, on plain lists."""

    def walk(node, parent=None):
        yield node, parent
        for child in node[2]:
            yield from walk(child, node)

    nodes = list(walk(top))
    (node, parent), (other, others_parent) = nodes[number], nodes[target]

    def position(child, holder):
        return next(index for index, each in enumerate(holder[2]) if each is child)

    place = position(node, parent)
    if verb in ("move", "delete", "wrap", "unwrap", "duplicate"):
        instead = {"wrap": [["Inverter", {}, [node]]], "unwrap": node[2], "duplicate": [node, node]}
        parent[2][place : place + 1] = instead.get(verb, [])
    if verb == "add":
        node, other, others_parent = ["Inverter", {}, []], node, parent
    if verb in ("move", "add") and where == "into":
        other[2].append(node)
    elif verb in ("move", "add"):
        others_parent[2].insert(position(other, others_parent) + (where == "after"), node)
    return top


VERBS = st.sampled_from(["add", "move", "move", "delete", "wrap", "unwrap", "duplicate"])
EDITS = st.tuples(VERBS, st.integers(0, 99), st.integers(0, 99), st.sampled_from(["before", "after", "into"]))


@settings(max_examples=80)
@given(st.sampled_from(list(SAVED_AS)), st.lists(EDITS, min_size=1, max_size=8))
def test_random_edits_do_what_they_say_and_undo_restores_every_byte(write, form, edits):
    editor = opened(write, SAVED_AS[form])
    draft = editor.project.drafts["tree.xml"]

    def shape():
        return shape_of(parse_elements(draft.text.lstrip("\ufeff").replace("\udce9", "é"), "tree.xml"))

    for verb, first, second, where in edits:
        if not (numbers := [node["number"] for node in nodes_of(editor)[1:]]):
            break
        number, target, before = numbers[first % len(numbers)], numbers[second % len(numbers)], shape()
        try:
            do(editor, verb, node=number, target=target, where=where, type="Inverter")
        except InputError as error:
            refusal = str(error)
            assert ("into itself" if verb == "move" else "no children") in refusal
        else:
            assert shape() == applied(before, verb, number, target, where)
        assert draft.text.count("\n") == draft.text.count("\r\n") or form not in ("windows", "utf-16")
    edited = draft.data
    while editor.project.can_undo:
        do(editor, "undo")
    assert draft.data == SAVED_AS[form]
    while editor.project.can_redo:
        do(editor, "redo")
    assert draft.data == edited


@pytest.mark.parametrize(
    ("keys", "value", "lines"),
    [
        (["start"], {"at": [0.5, 0.5], "heading_deg": 90}, ["-  heading_deg: 0", "+  heading_deg: 90"]),
        (["time_limit_s"], 5, ["-time_limit_s: 60   # plenty", "+time_limit_s: 5   # plenty"]),
        (["walls", 2], [[0, 1], [1, 1]], ["+  - [[0, 1], [1, 1]]"]),
        (["walls", 1], [[1, 1], [2, 3]], ["-    - [2, 2]", "+    - [2, 3]"]),
        (["walls", 1], None, ["-  - - [1, 1]", "-    - [2, 2]"]),
        (["boxes", 0, "hidden"], True, ["+  hidden: true"]),
        (["boxes", 0], None, ["-boxes:", "-- at: [1, 2]", "-  size: [0.4, 0.4]  # a crate"]),
        (["cylinders", 0], {"name": "no"}, ["-cylinders: []", '+cylinders: [{name: "no"}]']),
        (["tape", 0], {"width": 1}, ["-tape:", "+tape: [{width: 1}]"]),
        (["goals", 0], {"touch": "a: b"}, ["+goals:", '+- {touch: "a: b"}']),
        (["briefing", "Laps"], 2, ["+briefing: {Laps: 2}"]),
    ],
)
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_course_keeps_its_comments_and_layout(keys, value, lines, newline):
    edited = with_value(COURSE.replace("\n", newline), keys, value)
    assert sorted(line[0] + line[2:] for line in changed_lines(COURSE, edited)) == sorted(lines)
    assert edited.count("\n") == edited.count(newline)


def test_every_part_of_every_shipped_course_can_be_changed_added_and_removed():
    for file in {mission.course for mission in SHIPPED.values()}:
        for text in (Path(file).read_text(), yaml.safe_dump(values_in(Path(file).read_text()))):
            if len(text) > 2500:
                continue
            values = values_in(text)
            for key in values.keys() & {"walls", "boxes", "goals", "tape", "people"}:
                items = values[key]
                assert values_in(with_value(text, [key, len(items)], items[0]))[key] == [*items, items[0]]
                assert values_in(with_value(text, [key, 0], items[-1]))[key] == [items[-1], *items[1:]]
                assert values_in(with_value(text, [key, 0], None)).get(key, []) == items[1:]


def test_an_alias_is_not_changed_in_two_places():
    with pytest.raises(InputError, match="Use a text editor"):
        with_value("start: &s {at: [0, 0]}\nkidnaps: [{to: *s}]\n", ["start", "at"], [1, 1])


def test_undo_does_not_take_out_a_change_made_on_disk(write):
    do(editor := opened(write, TREE), "delete", node=4)
    do(editor, "save")
    theirs = write("tree.xml", TREE.replace("90", "45")).read_bytes()
    editor.project.look_at_disk()
    do(editor, "undo")
    assert editor.project.drafts["tree.xml"].data == theirs


@pytest.mark.parametrize(
    ("typed", "written"), [("2.0", "2.0"), (".5", "0.5"), ("[1, 2", '"[1, 2"'), ("", '""')]
)
def test_a_briefing_keeps_the_type_that_was_typed(write, typed, written):
    write("tree.yaml", "briefing: {n: 2}\n")
    do(editor := opened(write, TREE), "course", changes=[[["briefing", "n"], typed]], isTyped=True)
    assert editor.project.drafts["tree.yaml"].text == f"briefing: {{n: {written}}}\n"


def test_a_conflict_with_a_file_in_an_unknown_encoding_is_shown(write):
    do(editor := opened(write, TREE), "delete", node=4)
    write("tree.xml", TREE.replace('"1.0"', '"1.0" encoding="latin-99"'))
    editor.project.look_at_disk()
    assert any("latin-99" in line for line in editor.state()["conflicts"]["tree.xml"])


def test_a_value_is_shown_as_the_engine_reads_it(write):
    tree = TREE.replace("Café", "&#38;lt; &amp;#65; &#x41;&#66; &lt;&gt;&quot;&apos;")
    sequence = parse_elements(tree, "tree.xml").children[0].children[0]
    assert nodes_of(opened(write, tree))[1]["attributes"] == sequence.attributes
