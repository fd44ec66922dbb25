"""The workbench, in a real browser."""

import json
import re
import signal
import subprocess
from contextlib import ExitStack

import pytest
import yaml

from tests.browsing import address_of, expect, status_of
from tests.helpers import COMMAND, ROOM

TREE = """<root BTCPP_format="4">
\t<!-- Out and back -->
\t<BehaviorTree ID="Main">
\t\t<Sequence name="&lt;img src=x onerror=alert(1)>">
\t\t\t<DriveDistance distance='0.3' _note="mine"/>
\t\t\t<Turn angle_deg="90"/>
\t\t</Sequence>
\t</BehaviorTree>
</root>
""".replace("\n", "\r\n")
COURSE = f"format: 1\ntime_limit_s: 30\nstart: {{at: [0, 0]}}\n{ROOM}"


@pytest.fixture
def editor(tmp_path):
    """Starts `missiontree edit`, and gives its process, with the page's address as `url`."""
    with ExitStack() as stack:

        def start(*arguments):
            command = [*COMMAND, "edit", *arguments]
            engine = stack.enter_context(
                subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True)
            )
            stack.callback(engine.terminate)
            engine.url = address_of(engine)
            return engine

        yield start


def line(page, text):
    return page.locator(".line").filter(has_text=text).first


def at(page, x, y):
    """The pixel of a place in the new course's room, which is 4 by 3 m and fills the panel's width."""
    box = page.locator("#course").bounding_box()
    scale = (box["width"] - 50) / 4
    return box["x"] + box["width"] / 2 + scale * (x - 2), box["y"] + box["height"] / 2 - scale * (y - 1.5)


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=4)
    page.mouse.up()


def middle(locator, down=0.5):
    box = locator.bounding_box()
    return box["x"] + 60, box["y"] + down * box["height"]


def option(page, name):
    return page.get_by_role("option", name=name, exact=True).first


def test_a_mission_is_built_by_mouse_run_saved_and_passes_from_the_command_line(page, editor, cli, tmp_path):
    page.goto(editor("errand.xml").url)
    expect(line(page, "Mission")).to_have_attribute("data-problem", "error")
    for tool, places in (("Wall", [(2, 0), (2, 1.5), (2, 1.5)]), ("Box", [(1, 2)]), ("Goal", [(3, 1)])):
        page.get_by_role("button", name=tool, exact=True).click()
        for place in places:
            page.mouse.click(*at(page, *place))
        expect(page.locator("#item")).to_contain_text(tool)
    drag(page, at(page, 1, 2), at(page, 0.5, 2.5))
    expect(page.get_by_label("at", exact=True)).to_have_value("0.5, 2.5")

    drag(page, middle(option(page, "GoTo")), middle(line(page, "Mission")))
    expect(line(page, "GoTo")).to_have_attribute("data-problem", "error")
    page.get_by_role("button", name="Pick").click()
    page.mouse.click(*at(page, 3, 1))
    expect(line(page, "GoTo")).to_contain_text("goal=3,1")
    option(page, "Beep").click()
    expect(line(page, "Beep")).to_be_visible()
    drag(page, middle(line(page, "Beep")), middle(line(page, "GoTo"), down=0.1))
    expect(page.locator(".line .chip")).to_have_text(["Tree Main", "→ Mission", "Beep", "GoTo"])
    expect(page.locator("#problem-count")).to_contain_text("No problems")

    page.click("#run")
    for speed in ("2×", "5×", "max"):
        page.click("#faster")
        expect(page.locator("#speed")).to_have_text(speed)
    expect(page.locator("#phase")).to_have_text("passed")
    assert not list(tmp_path.glob("errand.*"))
    page.click("#save")
    expect(page.locator("#saved")).to_have_text("errand.xml is saved")
    assert (
        "- [[2, 0], [2, 1.5]]\nboxes:\n- {at: [0.5, 2.5], size: [0.4, 0.4]}"
        in (tmp_path / "errand.yaml").read_text()
    )
    assert json.loads(cli("run", "errand.xml", "--json").stdout)["referee"]["goals_met"] == 1


def test_keyboard_undo_reload_and_changes_on_disk(page, editor, write):
    file = write("errand.xml", TREE)
    engine = editor("errand.xml")
    page.goto(engine.url)
    expect(page.locator("#problem-count")).to_contain_text("No problems")
    for key in ("ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(page.get_by_label("distance", exact=True)).to_be_focused()
    for key in ("Control+a", "0", ".", "5", "Enter", "Control+s"):
        page.keyboard.press(key)
    expect(page.locator("#saved")).to_have_text("errand.xml is saved")
    expect(line(page, "DriveDistance")).to_contain_text("0.5")
    page.keyboard.press("w")
    page.keyboard.type("repeat\n")
    expect(line(page, "Repeat")).to_be_visible()
    assert file.read_bytes().decode() == TREE.replace("0.3", "0.5")
    assert page.locator("img").count() == 0

    page.reload()
    expect(line(page, "Repeat")).to_be_visible()
    page.keyboard.press("Control+z")
    expect(line(page, "Repeat")).to_have_count(0)
    write("errand.xml", TREE.replace("90", "45"))
    write("nodes.py", "from missiontree import action\n\n@action\ndef wave():\n    return True\n")
    expect(line(page, "Turn")).to_contain_text("45")
    expect(option(page, "Wave")).to_be_visible()

    line(page, "Turn").click()
    page.keyboard.press("d")
    expect(line(page, "Turn")).to_have_class(re.compile("disabled"))
    write("errand.xml", TREE.replace("90", "10"))
    expect(page.locator("#conflicts")).to_contain_text('angle_deg="10"')
    page.click("#save")
    expect(page.locator("#complaint")).to_contain_text("nothing was saved")
    engine.send_signal(signal.SIGINT)
    assert engine.wait(20) == 0
    assert file.read_bytes().decode() == TREE.replace("90", "10")

    page.goto(editor("errand.xml").url)
    expect(line(page, "Turn")).to_have_class(re.compile("disabled"))
    page.get_by_role("button", name="Use the file on disk").click()
    expect(line(page, "Turn")).to_contain_text("angle_deg=10")


def test_swapping_goals_keeps_a_change_made_on_disk(page, editor, write):
    course = COURSE + "goals:\n- reach: {at: [0.1, 0], radius: 0.25}\n- reach: {at: [0.2, 0], radius: 0.25}\n"
    write("errand.xml", TREE)
    file = write("errand.yaml", course)
    page.goto(editor("errand.xml").url)
    expect(page.locator("#problem-count")).to_contain_text("No problems")
    page.get_by_role("button", name="Settings").click()
    page.select_option("#item", label="Goal 2: reach")
    write("errand.yaml", course.replace("[0.1, 0]", "[0.15, 0]").replace("[0.2, 0]", "[0.3, 0]"))
    expect(page.get_by_label("at", exact=True)).to_have_value("0.3, 0")
    page.get_by_role("button", name="Earlier").click()
    page.click("#save")
    expect(page.locator("#saved")).to_have_text("errand.xml is saved")
    assert [goal["reach"]["at"][0] for goal in yaml.safe_load(file.read_text())["goals"]] == [0.3, 0.15]


def test_seeds_are_tried_and_a_failure_opens_with_its_plots(page, editor, write):
    write("errand.xml", TREE)
    write("errand.yaml", COURSE + "goals: [stop: {at: [0.3, 0], radius: 0.003}]\n")
    page.goto(editor("errand.xml").url)
    page.click("#try-seeds")
    expect(page.locator("#seeds b")).to_contain_text(" of 20 passed", timeout=90_000)
    page.locator('#seeds [data-status="3"]').first.click()
    expect(page.locator("#phase")).to_have_text("failed")
    expect(page.locator("#notice")).to_contain_text("did not stop in the goal region")
    page.click("#show-diagram")
    expect(page.locator('#diagram [data-status="2"]')).to_have_count(3)
    page.click("#show-readings")
    page.locator(".reading").filter(has_text="wheels.left").click()
    expect(page.locator("#plot")).to_be_visible()
    page.keyboard.press("Home")
    expect(page.locator(".reading").filter(has_text="wheels.left")).to_have_text("wheels.left0")


def test_only_the_missions_own_files_are_written_and_a_robot_needs_a_confirmation(
    page, editor, write, tmp_path
):
    outside = write("outside.xml", TREE.replace("Main", "Other"))
    write("project/errand.xml", TREE.replace("<!-- Out and back -->", '<include path="../outside.xml"/>'))
    write("project/nodes.py", "")
    (tmp_path / "project" / "errand.yaml").symlink_to(elsewhere := write("elsewhere.yaml", COURSE))
    url = editor("project/errand.xml", "--robot", f"neato:{tmp_path / 'no-such-port'}").url

    def ask(route, headers=None, **request):
        return status_of(
            url.replace("?", f"{route}?"), json.dumps({"version": 0, **request}).encode(), **headers or {}
        )

    change = {"do": "set", "node": 3, "name": "name", "value": "x"}
    for name in ("../outside.xml", str(outside), "nodes.py"):
        assert ask("edit", file=name, **change) == 403
    assert ask("edit", do="course", changes=[[["time_limit_s"], 5]]) == 403
    assert ask("edit", {"Origin": "http://example.test"}, file="errand.xml", **change) == 403
    assert ask("edit", file="errand.xml", **change | {"name": 'a="1" b'}) == 400
    assert ask("edit", file="errand.xml", **change | {"version": 7}) == 409
    assert ask("run", seed=0, speed=1, onRobot=True) == 400
    assert (ask("edit", file="errand.xml", **change), ask("edit", do="save", version=1)) == (200, 200)
    assert (outside.read_bytes().decode(), elsewhere.read_text()) == (TREE.replace("Main", "Other"), COURSE)

    page.goto(url)
    page.click("#run-robot")
    page.keyboard.press("Enter")
    expect(page.locator("#question")).to_be_hidden()
    page.click("#run-robot")
    expect(page.locator("#to-watch")).to_be_disabled()
    page.click("#agree")
    expect(page.locator("#notice")).to_contain_text("no-such-port")


def test_a_first_tick_that_hangs_can_be_stopped_and_quick_typing_is_kept(page, editor, write):
    write("errand.xml", TREE.replace("<DriveDistance distance='0.3'", "<Hang"))
    write("nodes.py", "import time, missiontree\n\n@missiontree.action\ndef hang():\n    time.sleep(900)\n")
    page.goto(editor("errand.xml").url)
    expect(page.locator("#problem-count")).to_contain_text("No problems")
    page.keyboard.type("aSleep\n\n1350\n")
    expect(line(page, "Sleep")).to_contain_text("msec=1350")
    page.click("#run")
    expect(page.locator("#phase")).to_have_text("starting")
    page.click("#stop")
    expect(page.locator("#phase")).to_have_text("stopped")


def test_a_shipped_mission_is_copied_first(cli, editor, tmp_path):
    assert "Add --copy" in cli("edit", "gauntlet").stderr
    editor("gauntlet", "--copy")
    assert cli("check", tmp_path / "my-gauntlet" / "my-gauntlet.xml").returncode == 0
