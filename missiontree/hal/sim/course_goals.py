"""The goals in a course file."""

from missiontree.errors import quoted, suggest
from missiontree.formats.yaml_document import Value
from missiontree.hal.sim.course import Cover, Cross, Cylinder, Follow, Goal, Polygon, Reach, StopIn, Touch
from missiontree.hal.sim.course_values import read_path, read_points, read_positive, read_region
from missiontree.hal.walking import Person

_MOST_TO_COVER = 10  # goals, since each keeps a picture of the floor
_USUAL_SHARE = 0.9


def read_goals(values: list[Value], cylinders: list[Cylinder], people: list[Person]) -> list[Goal]:
    goals = [_goal(value, cylinders, people) for value in values]
    for goal, value in zip(goals[:-1], values, strict=False):
        if isinstance(goal, StopIn):
            raise value.error('The run ends at a "stop" goal, so it must be the last. Use "reach" here.')
    if sum(isinstance(goal, Cover) for goal in goals) > _MOST_TO_COVER:
        raise values[-1].error(f'A course may have at most {_MOST_TO_COVER} "cover" goals.')
    return goals


def _goal(value: Value, cylinders: list[Cylinder], people: list[Person]) -> Goal:
    fields = value.fields("A goal", "", "reach stop touch cross cover follow")
    if len(fields) != 1:
        raise value.error(
            'A goal is one of reach, stop, touch, cross, cover or follow. Start each with "- ".'
        )
    ((kind, detail),) = fields.items()
    if kind == "touch":
        return Touch(_name_among(detail, "touch", "cylinder", [each.name for each in cylinders]))
    if kind == "cross":
        fields = detail.fields("cross", "path width")
        return Cross(read_path(fields["path"]), read_positive(fields["width"], "width"))
    if kind == "cover":
        fields = detail.fields("cover", "within", "share")
        return Cover(Polygon(read_points(fields["within"], "The polygon", 3)), _share(fields))
    if kind == "follow":
        return _follow(detail.fields("follow", "name between", "share"), people)
    return Reach(read_region(detail, kind)) if kind == "reach" else StopIn(read_region(detail, kind))


def _follow(fields: dict[str, Value], people: list[Person]) -> Follow:
    name = _name_among(fields["name"], "name", "person", [each.name for each in people])
    limits = [item.number("between") for item in fields["between"].items("between")]
    if len(limits) != 2 or not 0 <= limits[0] < limits[1]:
        raise fields["between"].error("between is the least and the most distance, such as [0.3, 1.6].")
    return Follow(name, limits[0], limits[1], _share(fields))


def _name_among(value: Value, what: str, kind: str, names: list[str]) -> str:
    name, names = value.text(what), [each for each in names if each]
    if name not in names:
        raise value.error(f"No {kind} is named {quoted(name)}. {suggest(name, names, 'Names')}")
    return name


def _share(fields: dict[str, Value]) -> float:
    if "share" not in fields:
        return _USUAL_SHARE
    value = fields["share"]
    if isinstance(value.content, str) and value.content.endswith("%"):
        share = Value(value.content[:-1], value.file, value.line).number("share") / 100
    else:
        share = value.number("share")
    if not 0 < share <= 1:
        raise value.error(f"share is more than 0 and at most 1, such as 0.9 or 90%, not {value.content}.")
    return share
