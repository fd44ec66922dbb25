"""Drawings and maps in the compact forms that the page reads."""

import io
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image

from missiontree.geometry import Map, Pose
from missiontree.runtime.recording.values import to_base64

_COLUMNS = {"points": 2, "line": 2, "poses": 3, "circles": 3, "segments": 4}
_MOST_ROWS = {"poses": 300}
_LONGEST_SIDE = 2048  # pixels


def layer(kind: str, values: ArrayLike, frame: Pose) -> dict[str, str]:
    rows = np.array(values, dtype=float, ndmin=2)
    if rows.size and rows.shape[1:] != (_COLUMNS[kind],):
        raise ValueError("wrong number of columns")
    rows = rows.reshape(-1, _COLUMNS[kind])
    rows = rows[:: 1 + len(rows) // (_MOST_ROWS.get(kind, 2000) + 1)].clip(-1e9, 1e9)
    for first in (0, 2) if kind == "segments" else (0,):
        rows[:, first : first + 2] = frame.to_world(np.ascontiguousarray(rows[:, first : first + 2]))
    if kind == "poses":
        rows[:, 2] += frame.theta
    return {"kind": kind, "data": to_base64(rows.astype("<f4").tobytes())}


def map_picture(plan: Map, placed_at: Pose) -> dict[str, Any]:
    """A PNG whose first row is the map's lowest, in a grey that shows on light and dark alike."""
    cells = np.maximum(plan.occupied * np.uint8(2), plan.unknown.view(np.uint8))
    step = 1 + max(cells.shape) // (_LONGEST_SIDE + 1)
    for axis in (0, 1) if step > 1 else ():  # by the largest, so that no thin wall is lost
        cells = np.maximum.reduceat(cells, np.arange(0, cells.shape[axis], step), axis=axis)
    image, file = Image.fromarray(np.ascontiguousarray(cells.T)), io.BytesIO()
    image.putpalette([128, 138, 153] * 3)
    image.save(file, "PNG", transparency=bytes((0, 45, 255)), compress_level=2)
    corner = placed_at.compose(plan.frame).compose(Pose(*plan.grid.origin))
    size = [side * step * plan.grid.resolution for side in cells.shape]
    return {"png": to_base64(file.getvalue()), "corner": list(map(float, corner)), "size": size}
