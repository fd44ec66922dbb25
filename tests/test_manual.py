"""The manual's links lead somewhere, its commands work, and its references are whole."""

import re
from dataclasses import fields

import pytest

from missiontree.behaviors import Beep
from missiontree.hal import Observation
from missiontree.testing import tick
from tools.follow_manual import follow_manual
from tools.manual import DOCS, generated_files

PAGES = sorted((DOCS.parent / "README.md", DOCS.parent / "examples" / "README.md", *DOCS.glob("*.md")))


def prose_of(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text(encoding="utf-8"))


def anchors_of(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose_of(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_and_anchor_leads_somewhere():
    broken = []
    for page in PAGES:
        for file, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", prose_of(page)):
            target = page.parent / file if file else page
            if not target.exists() or (anchor and anchor not in anchors_of(target)):
                broken.append(f"{page.name}: {file}#{anchor}")
    assert not broken


def test_the_generated_pages_are_up_to_date():
    for file, text in generated_files().items():
        assert (DOCS / file).read_text(encoding="utf-8") == text, "Run make docs."


def test_everything_that_a_leaf_can_sense_is_described(fake_robot):
    tick(leaf := Beep(), fake_robot)
    names = [*dir(leaf.robot), *(each.name for each in fields(Observation))]
    described = set(re.findall(r"`(\w+)[`(.]", prose_of(DOCS / "sensing.md")))
    assert [name for name in names if name[0] != "_" and name not in described] == []


@pytest.mark.parametrize(
    ("page", "said"),
    [("sensing", "ok"), ("composing", ""), ("maps", "t,x,y,theta"), ("viewer", "loops were closed")],
)
def test_the_commands_work_as_written(page, said, tmp_path):
    assert said in follow_manual(DOCS / f"{page}.md", tmp_path)
    assert list(tmp_path.glob("*.*"))
