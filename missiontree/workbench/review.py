"""What takes the user's code to find out: the problems, the palette and the course's picture."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from missiontree.errors import InputError, Problem, Problems
from missiontree.formats.text import unsaved
from missiontree.hal.floor import INKS
from missiontree.hal.sim.course_file import read_course
from missiontree.hal.spec import SPECS
from missiontree.launch.catalog import find_nodes
from missiontree.launch.checking import check_mission
from missiontree.launch.course_outline import outline_of
from missiontree.paths import LIBRARY
from missiontree.trees.xml.document import Document, read_document
from missiontree.viewer.node_reference import grouped


def review(
    mission: Path, course: Path, world: Path | None, contents: dict[Path, bytes], nodes: tuple[str, ...]
) -> dict[str, Any]:
    """`contents` are the files as they stand in the editor."""
    problems = Problems()
    found: dict[str, Any] = {"scenery": None, "footprint": None, "models": list(SPECS), "inks": INKS}
    with unsaved(contents):
        check_mission(mission, problems, None, world, nodes, allow_unknown=False)
        try:
            catalog = find_nodes(mission.parent, nodes)
        except InputError:  # which is among the problems
            catalog = find_nodes()
        found["palette"] = grouped(catalog.types.values())
        with suppress(InputError):
            found["palette"]["Your trees"] = _trees_in(read_document(mission, LIBRARY))
        try:
            parsed = read_course(course)
            found |= {"scenery": outline_of(parsed), "footprint": parsed.spec.footprint.outline().tolist()}
        except InputError as error:
            problems.extend([Problem(error.message, error.location, True)])
    return found | {"problems": [_described(problem, mission.parent) for problem in problems.listed()]}


def _described(problem: Problem, folder: Path) -> dict[str, Any]:
    file, line = problem.location or ("", None)
    name = Path(file).relative_to(folder).as_posix() if Path(file).is_relative_to(folder) else str(file)
    return {"file": name, "line": line, "message": problem.message, "isError": problem.is_error}


def _trees_in(document: Document) -> list[dict[str, Any]]:
    """In the form of the node reference."""
    blank = {"type": "any", "unit": "", "choices": [], "limits": "", "doc": ""}
    return [
        {
            "name": tree_id,
            "category": "SubTree",
            "isTree": True,
            "summary": f"The tree in {Path(tree.location.file).name}.",
            "children": [0, 0],
            "needs": [],
            "ports": [
                blank
                | {"name": name, "direction": port.direction}
                | {"default": port.default, "required": port.default is None}
                for name, port in document.tree_ports(tree_id).items()
            ],
        }
        for tree_id, tree in document.trees.items()
    ]
