"""Scans, poses and maps in Foxglove's JSON schemas, all in one frame called "world"."""

import math
from typing import Any

import numpy as np

from missiontree.geometry import Map, Pose, Scan, wrap_angle
from missiontree.runtime.recording.values import to_base64

_UINT8 = 1
_JSON_TYPES = {str: "string", int: "integer", float: "number"}


def pose_in_frame(nanoseconds: int, pose: Pose) -> dict[str, Any]:
    seconds, rest = divmod(nanoseconds, 10**9)
    turn = {
        "x": 0.0,
        "y": 0.0,
        "z": round(math.sin(pose.theta / 2), 5),
        "w": round(math.cos(pose.theta / 2), 5),
    }
    position = {"x": round(float(pose.x), 4), "y": round(float(pose.y), 4), "z": 0.0}
    return {
        "timestamp": {"sec": seconds, "nsec": rest},
        "frame_id": "world",
        "pose": {"position": position, "orientation": turn},
    }


def laser_scan(nanoseconds: int, lidar: Pose, scan: Scan) -> dict[str, Any]:
    """JSON has no NaN, so no return is a range of 0."""
    angles = np.unwrap(scan.angles)
    order = slice(None, None, 1 if angles[-1] >= angles[0] else -1)
    start = wrap_angle(float(angles[order][0]))
    return pose_in_frame(nanoseconds, lidar) | {
        "start_angle": start,
        "end_angle": start + abs(float(angles[-1] - angles[0])),
        "ranges": np.where(np.isfinite(scan.ranges), scan.ranges, 0.0)[order].tolist(),
        "intensities": [],
    }


def grid(nanoseconds: int, placed_at: Pose, plan: Map) -> dict[str, Any]:
    """Cells are 0 for free, 50 for unknown and 100 for occupied."""
    cells = np.maximum(plan.occupied * np.uint8(100), plan.unknown * np.uint8(50))
    size = float(plan.grid.resolution)
    corner = placed_at.compose(plan.frame).compose(Pose(*plan.grid.origin))
    return pose_in_frame(nanoseconds, corner) | {
        "column_count": cells.shape[0],
        "cell_size": {"x": size, "y": size},
        "row_stride": cells.shape[0],
        "cell_stride": 1,
        "fields": [{"name": "occupancy", "offset": 0, "type": _UINT8}],
        "data": to_base64(cells.T.tobytes()),
    }


def schema_of(example: Any, name: str = "") -> dict[str, Any]:
    """The JSON schema that such a message follows."""
    if isinstance(example, dict):
        return {
            "type": "object",
            "properties": {key: schema_of(value, key) for key, value in example.items()},
        }
    if isinstance(example, list):
        return {"type": "array", "items": schema_of(example[0] if example else 0.0)}
    return {"type": _JSON_TYPES[type(example)], **({"contentEncoding": "base64"} if name == "data" else {})}
