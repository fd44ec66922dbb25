"""What the page may ask of a project, and the project as the page sees it."""

from typing import Any

from missiontree.errors import InputError, quoted
from missiontree.formats.text import read_text, unsaved
from missiontree.trees.xml.document import MAX_MEGABYTES
from missiontree.trees.xml.elements import parse_elements
from missiontree.workbench import course_edits
from missiontree.workbench import tree_edits as edits
from missiontree.workbench.draft import Draft
from missiontree.workbench.project import Project
from missiontree.workbench.tags import Tag, find_tags

Request = dict[str, Any]


class StaleError(InputError):
    """The page has not seen the latest change, so its numbers may mean other nodes."""


class Editor:
    """A node goes by its file's name and its number among that file's elements."""

    def __init__(self, project: Project) -> None:
        self.project = project
        self._clipboard: edits.Fragment | None = None
        self._views: dict[str, tuple[bytes, dict[str, Any]]] = {}
        self._parsed: dict[Draft, tuple[bytes, list[Tag]]] = {}

    def state(self) -> dict[str, Any]:
        project = self.project
        return {
            "version": project.version,
            "canUndo": project.can_undo,
            "canRedo": project.can_redo,
            "unsaved": project.unsaved_names,
            "conflicts": {
                name: draft.differences() for name, draft in project.drafts.items() if draft.is_in_conflict
            },
            "files": [self._view(name) for name in project.drafts if name != project.course_name],
            "course": self._view(project.course_name),
        }

    def apply(self, request: Request) -> int | None:
        """Returns the number of the node to select. Raises InputError, and changes nothing then."""
        project, verb = self.project, request["do"]
        if request["version"] != project.version:
            raise StaleError("The files had changed, so that was not done. Try it again.")
        if verb in ("undo", "redo"):
            project.step(backwards=verb == "undo")
        elif verb == "save":
            project.save()
        elif verb == "settle":
            with project.changing():
                project.draft(request["file"]).settle_conflict(keeps_edits=request["keep"] is True)
            project.version += 1
        elif verb == "course":
            draft = project.draft(project.course_name)
            with project.changing(request.get("subject")):
                for keys, value in request["changes"]:
                    value = course_edits.typed_value(value) if request.get("isTyped") else value
                    draft.text = course_edits.with_value(draft.text, keys, value)
        else:
            return self._edit_tree(request)
        return None

    def _edit_tree(self, request: Request) -> int:
        draft, verb = self.project.draft(request["file"]), request["do"]
        tags = self._tags(draft)
        tag = _node(tags, request["node"])
        if verb in ("copy", "cut"):
            self._clipboard = edits.copy_of(_below_the_top(tag))
        if verb == "copy":
            return tag.number
        with self.project.changing((draft, tag.number, request["name"]) if verb == "set" else None):
            draft.text, at = self._edited(tag, tags, request)
            tags = self._tags(draft)  # which takes back an edit that broke the file
        return next(each.number for each in tags if each.start == at)

    def _edited(self, tag: Tag, tags: list[Tag], request: Request) -> edits.Edited:
        match request["do"]:
            case "set":
                return edits.set_attribute(tag, request["name"], request["value"])
            case "add":
                node = edits.new_node(request["type"], request.get("tree"))
                return edits.insert(node, tag, _place(tag, request))
            case "paste":
                if self._clipboard is None:
                    raise InputError("Copy a node first.")
                return edits.insert(self._clipboard, tag, _place(tag, request))
            case "delete" | "cut":
                if [each for each in tags if each.tree is each] == [tag]:
                    raise InputError("A file keeps at least one tree. Delete the node in it instead.")
                return edits.delete(tag)
        tag = _below_the_top(tag)
        match request["do"]:
            case "move":
                target = _node(tags, request["target"])
                return edits.move(tag, target, _place(target, request))
            case "duplicate":
                return edits.insert(edits.copy_of(tag), tag, "after")
            case "wrap":
                return edits.wrap(tag, request["type"])
            case "unwrap":
                return edits.unwrap(tag)
            case "retype":
                return edits.retype(tag, request["type"], request["category"], request["dropped"])
            case "disable":
                return edits.toggle_disabled(tag)
            case "extract":
                return edits.extract(tag, request["name"])
        raise InputError(f"There is no edit {quoted(request['do'])}.")

    def _view(self, name: str) -> dict[str, Any]:
        draft = self.project.drafts[name]
        if name not in self._views or self._views[name][0] != draft.data:
            view: dict[str, Any] = {"name": name, "nodes": [], "values": None, "error": ""}
            try:
                if name == self.project.course_name:
                    view["values"] = course_edits.values_in(draft.text)
                else:
                    view["nodes"] = [_described(tag) for tag in self._tags(draft) if tag.tree]
            except InputError as error:
                line = error.location.line if error.location else None
                view["error"] = f"{name}{f':{line}' if line else ''}: {error.message}"
            self._views[name] = (draft.data, view)
        return self._views[name][1]

    def _tags(self, draft: Draft) -> list[Tag]:
        """Raises InputError unless it is well formed. One parse serves an edit, its view and the next."""
        if draft not in self._parsed or self._parsed[draft][0] != draft.data:
            with unsaved({draft.path: draft.data}):
                parse_elements(read_text(draft.path, MAX_MEGABYTES, "tree file"), draft.path.name)
            self._parsed[draft] = (draft.data, find_tags(draft.text))
        return self._parsed[draft][1]


def _node(tags: list[Tag], number: int) -> Tag:
    if not 0 <= number < len(tags) or tags[number].tree is None:
        raise InputError("That is not a node.")
    return tags[number]


def _below_the_top(tag: Tag) -> Tag:
    if tag.tree is tag:
        raise InputError("Select a node inside the tree for that.")
    return tag


def _place(target: Tag, request: Request) -> str:
    if request["where"] not in ("before", "after", "into"):
        raise InputError("A node goes before, after or into another.")
    return "into" if target.tree is target else str(request["where"])


def _described(tag: Tag) -> dict[str, Any]:
    return {
        "number": tag.number,
        "parent": tag.parent.number if tag.parent else None,
        "line": tag.line,
        "type": (tag.get("ID") or tag.name) if tag.is_explicit else tag.name,
        "attributes": {
            name: each.value for name, each in tag.attributes.items() if name != "ID" or not tag.is_explicit
        },
        "isDisabled": edits.is_disabled(tag),
    }
