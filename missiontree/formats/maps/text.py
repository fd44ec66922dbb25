"""Maps drawn in text: Moving AI grids and micromouse mazes."""

import re
from pathlib import Path

import numpy as np

from missiontree.errors import InputError, Location, quoted
from missiontree.formats.maps.map_file import MapFile, check_size
from missiontree.formats.text import read_text
from missiontree.geometry import Grid, Map
from missiontree.geometry.shapes import Shapes

_MAX_MEGABYTES = 110
_MOUSE_CELL = 0.7  # m; room for a Neato to turn
_MOUSE_RESOLUTION = 14  # grid cells across a maze cell
_HEADER_LINE = re.compile(r"(?im)^[ \t]*(height|width)[ \t]+(\d{1,18})[ \t]*$")
_POSTS = re.compile(r"(?m)^([ \t]*)[o+.]---[o+.]", re.IGNORECASE)


def read_text_map(path: Path, scale: float | None) -> MapFile:
    text = read_text(path, _MAX_MEGABYTES, "map file")
    if marker := re.search(r"(?im)^[ \t]*map[ \t]*$", text[:2000]):
        return _read_moving_ai(text, marker.end(), path, scale)
    if posts := _POSTS.search(text[:5000]):
        return _read_micromouse(text, posts, path, scale or _MOUSE_CELL)
    message = "This is not a map. Give a ROS .yaml, an image, a Moving AI .map or a micromouse text."
    raise InputError(message, Location(path, 1))


def _read_moving_ai(text: str, header_end: int, path: Path, scale: float | None) -> MapFile:
    """With a scale the map is in metres and the right way up; without, in columns and rows."""
    size = {key.lower(): int(number) for key, number in _HEADER_LINE.findall(text[:header_end])}
    if not (size.get("width") and size.get("height")):
        raise InputError('A Moving AI map needs "height N" and "width N" above "map".', Location(path, 1))
    width, height = size["width"], size["height"]
    check_size(width, height, Location(path, 2))
    first = text.count("\n", 0, header_end) + 1
    rows = {
        number: line.strip()
        for number, line in enumerate(text[header_end:].split("\n"), first)
        if line.strip()
    }
    for number, row in rows.items():
        if len(row) != width:
            raise InputError(
                f"This row has {len(row)} cells, but the width is {width}.", Location(path, number)
            )
        if stray := re.search(r"[^.GS@OTWgsotw]", row):
            raise InputError(f'{quoted(stray[0])} is not a cell. Use "." or "@".', Location(path, number))
    if len(rows) != height:
        raise InputError(
            f"There are {len(rows)} rows, but the height is {height}.",
            Location(path, max(rows, default=first)),
        )
    cells = np.frombuffer("".join(rows.values()).upper().encode(), dtype=np.uint8).reshape(height, width)
    is_blocked = np.ones(256, dtype=bool)
    is_blocked[list(b".GS")] = False
    occupied = np.ascontiguousarray(is_blocked[cells[::-1] if scale else cells].T)
    grid = Grid((0.0, 0.0), scale, (width, height)) if scale else Grid((-0.5, -0.5), 1.0, (width, height))
    return MapFile(Map(grid, occupied, np.zeros_like(occupied)), (path,), in_cells=not scale)


def _read_micromouse(text: str, posts: re.Match[str], path: Path, cell: float) -> MapFile:
    indent, first = len(posts[1]), text.count("\n", 0, posts.start()) + 1
    numbered = enumerate(text[posts.start() :].upper().split("\n"), first)
    rows = {number: line[indent:].rstrip() for number, line in numbered if line.strip()}
    last = max(number for number, row in rows.items() if "---" in row)
    rows = {number: row for number, row in rows.items() if number <= last}
    width = len(rows[first])
    check_size(width // 4 * _MOUSE_RESOLUTION, len(rows) // 2 * _MOUSE_RESOLUTION, Location(path, first))
    for index, (number, row) in enumerate(rows.items()):
        pattern = r"([| ][ SG]{3})*[| ]" if index % 2 else r"[O+.]((---|   )[O+.])+"
        if len(row) > width or not re.fullmatch(pattern, row.ljust(width)) or (number == last and index % 2):
            example = '"| S     |"' if index % 2 else '"o---o   o"'
            raise InputError(
                f"Expected a maze row like {example}, {width} characters wide.", Location(path, number)
            )
    if len(rows) < 3:
        raise InputError("This maze has no cells.", Location(path, first))
    signs = np.array([list(row.ljust(width)) for row in rows.values()])[::-1].T
    across = np.argwhere(signs[2::4, ::2] == "-")[:, None] + np.array(((0, 0), (1, 0)))
    upward = np.argwhere(signs[::4, 1::2] == "|")[:, None] + np.array(((0, 0), (0, 1)))
    shapes = Shapes.of([cell * np.concatenate((across, upward))], [])
    starts, goals = ((np.argwhere(signs == mark) // (4, 2) + 0.5) * cell for mark in "SG")
    return MapFile(
        Map.of_shapes(shapes, resolution=cell / _MOUSE_RESOLUTION),
        (path,),
        start=starts[0] if len(starts) else None,
        goal=goals.mean(axis=0) if len(goals) else None,
    )
