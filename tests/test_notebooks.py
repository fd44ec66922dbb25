import threading
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import missiontree
from missiontree.behaviors import Beep, Turn
from missiontree.errors import InputError
from missiontree.trees import AlwaysFailure, Fallback, Inverter, Sequence, Sleep

NOTEBOOK = Path(__file__).parents[1] / "examples" / "notebook.ipynb"
MARKUP = "<script>alert(1)</script>"


def test_the_example_notebook_runs_and_shows_its_pictures(tmp_path, monkeypatch):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    notebook = nbformat.read(NOTEBOOK, 4)
    nbclient.NotebookClient(notebook, timeout=90, resources={"metadata": {"path": tmp_path}}).execute()
    tree, result, page, passed = (cell.outputs[-1].data for cell in notebook.cells if cell.get("outputs"))
    assert "→" in tree["image/svg+xml"]
    assert ("Passed" in result["text/html"], result["text/html"].count("<img")) == (True, 2)
    assert '<iframe src="http://127.0.0.1' in page["text/html"]
    assert passed["text/plain"] == "True"


def test_a_users_text_stays_text():
    tree = Fallback([AlwaysFailure(name=MARKUP)])
    texts = [each.text for each in ElementTree.fromstring(tree._repr_svg_()).findall(".//{*}text")]
    assert texts == [f"{MARKUP} (AlwaysFailure)", "?"]
    assert "<script" not in missiontree.run(tree)._repr_html_()


def test_nodes_may_be_wrapped_again_but_not_twice_in_one_tree():
    turn, beep = Turn(angle_deg=20), Beep()
    first, second = Sequence([turn, beep]), Sequence([beep, turn])
    assert all(missiontree.run(tree).passed for tree in (second, first, second))
    for twice in (lambda: Sequence([turn, turn]), lambda: Sequence([Inverter(turn), Inverter(turn)])):
        with pytest.raises(ValueError, match="already in a tree"):
            twice()


def test_a_course_may_be_a_dict():
    world = {"start": {"at": (0, 0)}, "walls": [np.array(((1, -1), (1, 1)))], "briefing": {"angle": 30}}
    assert missiontree.run(Turn(angle_deg="{angle}"), world=world).passed
    with pytest.raises(InputError, match='world: A course has no key "wals"'):
        missiontree.run(Beep(), world=world | {"wals": []})


def test_a_started_run_can_be_stopped_and_bad_input_raises_at_once():
    live = missiontree.start(tree := Sleep(msec=900_000))
    assert live.is_running
    with pytest.raises(InputError, match="still running"):
        missiontree.start(tree)
    live.close()
    assert live.wait().reason == "emergency stop"
    assert "mission" not in [thread.name for thread in threading.enumerate()]
    with pytest.raises(InputError, match="no mission"):
        missiontree.start("gantlet")
