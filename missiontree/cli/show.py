from pathlib import Path
from typing import Annotated

import typer

from missiontree.cli import common
from missiontree.errors import InputError, Problems, quoted, suggest

_SUFFIXES = {".txt": "text", ".svg": "svg", ".mmd": "mermaid", ".mermaid": "mermaid", ".xml": "xml"}


def show(
    mission: common.MissionArgument,
    form: Annotated[
        str | None,
        typer.Option("--format", metavar="NAME", help="text, svg, mermaid or xml; else by -o's suffix."),
    ] = None,
    output: common.OutputOption = None,
    nodes: common.NodesOption = None,
    tree: common.TreeOption = None,
    overwrite: common.OverwriteOption = False,
    top_down: Annotated[
        bool, typer.Option("--top-down", help="For svg and mermaid: as textbooks draw it.")
    ] = False,
) -> None:
    """Draw a tree, or write it as format 4 XML. It also unfolds a ready-made tree, such as GoTo."""
    from missiontree.formats import outputs
    from missiontree.launch.catalog import source_of
    from missiontree.launch.mission import load_mission
    from missiontree.trees.diagram import top_down_svg
    from missiontree.trees.xml.writer import trees_xml
    from missiontree.viewer import diagrams

    usual = "svg" if top_down else "text"
    form = (form or (_SUFFIXES.get(output.suffix.lower(), output.suffix) if output else "") or usual).lower()
    if form not in _SUFFIXES.values():
        raise InputError(
            f"There is no format {quoted(form)}. {suggest(form, {*_SUFFIXES.values()}, 'Formats')}"
        )
    if top_down and form not in ("svg", "mermaid"):
        raise InputError(f"--top-down is for svg and mermaid, not {form}.")
    with common.quiet_stdout():
        mission, tree = source_of(mission) or (mission, tree)
        loaded = load_mission(mission, tree, nodes or (), allow_unknown=True)
        root = loaded.build_or_raise(problems := Problems())
        if form == "xml":
            text = trees_xml(
                {loaded.tree_id: root} | {each.tree_id: each.build_or_raise() for each in loaded.others()}
            )
        elif form == "svg":
            text = top_down_svg(root, with_subtrees=True) if top_down else diagrams.as_svg(root)
        else:
            text = diagrams.as_text(root) if form == "text" else diagrams.as_mermaid(root, top_down)

    def is_expendable(path: Path) -> bool:
        return (outputs.TREE if form == "xml" else outputs.DIAGRAM)(path) or path.read_text("utf-8") == text

    outputs.check_output(output, is_expendable, (*loaded.files, loaded.course_file), overwrite)
    for problem in problems.listed():
        common.warn(str(problem))
    common.emit(outputs.stamped(text) if output and form == "xml" else text, output)
