"""Recordings: MCAP files from which a run can be watched, or ticked again exactly."""

FORMAT = 2  # it holds sensors, mounts and motors that a reader of format 1 would take for damage
READABLE_FORMATS = (1, 2)
METADATA = "missiontree"
# One header, then a tick and a view for each tick, then a result unless the file was cut off.
HEADER, TICK, VIEW, RESULT = (f"/missiontree/{name}" for name in ("header", "tick", "view", "result"))
