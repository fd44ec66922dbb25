import json
from pathlib import Path
from xml.etree import ElementTree

import pytest

from tests.helpers import document

DOCS = Path(__file__).parents[2] / "docs"
NODES = """
from missiontree import action

@action
def greet(who: str = "you"):
    print("{}", who)
"""
BACKEND = """
from missiontree.testing import FakeRobot

def make(address):
    print("at", address)
    return FakeRobot()
"""
MARKUP = '<b onclick="x">"]; & `*y*`'


@pytest.fixture(autouse=True)
def files(write):
    write("hello.xml", document('<Greet who="me"/>'))


def test_nodes_are_found_beside_the_mission_or_by_name(cli, write):
    assert cli("run", "hello.xml").returncode == 2
    write("nodes.py", NODES.format("beside"))
    write("elsewhere/more.py", NODES.format("named"))
    assert "beside me" in cli("run", "hello.xml").stdout
    assert "named me" in cli("run", "hello.xml", "--nodes", "elsewhere/more.py").stdout
    assert json.loads(cli("run", "hello.xml", "--json").stdout)["passed"]


def test_a_mistake_in_the_nodes_file_has_its_line(cli, write):
    write("nodes.py", "\n\ndef broken(:\n")
    done = cli("check", "hello.xml")
    assert done.returncode == 2
    assert done.stderr.startswith("nodes.py:3: SyntaxError")


def test_installed_packages_add_nodes_and_robots(cli, write, tmp_path, monkeypatch):
    write("site/toy_plugin.py", NODES.format("plugin") + BACKEND)
    write("site/toy-1.dist-info/METADATA", "Name: toy\nVersion: 1\n")
    points = "[missiontree.nodes]\ntoy = toy_plugin\n[missiontree.robots]\ntoy = toy_plugin:make\n"
    write("site/toy-1.dist-info/entry_points.txt", points)
    monkeypatch.syspath_prepend(tmp_path / "site")
    done = cli("run", "hello.xml", "--robot", "toy:left")
    assert done.returncode == 0
    assert done.stdout.startswith("at left\nplugin me\n")


def test_the_groot_model_describes_our_nodes_and_the_users(cli, write):
    write("nodes.py", NODES.format(""))
    model = ElementTree.fromstring(cli("nodes", "--groot").stdout)
    assert model.find(".//Action[@ID='Greet']/input_port").attrib == {
        "name": "who",
        "type": "std::string",
        "default": "you",
    }
    assert model.find(".//Action[@ID='FindWall']/output_port[@name='distance']").text.endswith("[m]")
    assert model.find(".//Control[@ID='RecoveryNode']") is not None
    assert model.find(".//Control[@ID='Sequence']") is None


def test_nodes_lists_ports_with_units_and_defaults(cli):
    assert "speed      float, rad/s  1.5       Top turn rate." in cli("nodes", "Turn").stdout


def test_the_node_reference_is_current(cli):
    assert cli("nodes", "--markdown").stdout == (DOCS / "nodes.md").read_text(encoding="utf-8"), (
        "run: make docs"
    )


def test_names_stay_text_in_every_drawing(cli, write, tmp_path):
    escaped = MARKUP.replace("&", "&amp;").replace("<", "&lt;")
    write("odd.xml", document(f"<Sequence name='{escaped}'><Theirs a='1'/></Sequence>"))
    assert cli("show", "odd.xml").stdout == f"{MARKUP} (Sequence)\n└─ Theirs  a=1\n"
    cli("show", "odd.xml", "-o", "odd.svg")
    assert f"{MARKUP} (Sequence)" in [
        element.text for element in ElementTree.parse(tmp_path / "odd.svg").iter()
    ]
    first, second = cli("show", "odd.xml", "--format", "mermaid").stdout.splitlines()[1:]
    assert not set(first[6:-2]) & set('<>"]&`*')
    assert second == '  n0 --> n1("Theirs<br>a=1")'


def test_a_shipped_mission_written_as_xml_runs_the_same(cli, write):
    cli("show", "gauntlet", "-o", "copy.xml")
    first, second = (
        json.loads(cli("run", m, "--family", "gauntlet", "--json").stdout) for m in ("gauntlet", "copy.xml")
    )
    assert first["referee"] == second["referee"]


def test_new_never_overwrites(cli, write):
    kept = write("taken/nodes.py", "mine")
    assert cli("new", "taken").returncode == cli("new", 'a"b').returncode == 2
    assert kept.read_text() == "mine"


def test_show_draws_the_textbook_diagram(cli, tmp_path):
    for _ in range(2):
        assert cli("show", "gauntlet", "--top-down", "-o", "tree.svg").returncode == 0
    assert "→ Touch the bucket" in (tmp_path / "tree.svg").read_text(encoding="utf-8")
    assert cli("show", "gauntlet", "--top-down", "--format", "mermaid").stdout.startswith("flowchart TD")
