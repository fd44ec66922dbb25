"""Observations as the readings that changed since the tick before."""

from dataclasses import fields
from typing import Any

import numpy as np

from missiontree.geometry import Scan
from missiontree.hal import Observation
from missiontree.runtime.recording.values import decode, encode, encode_by_device

_FIELDS = tuple(field.name for field in fields(Observation) if field.name != "devices")


def difference(before: Observation | None, now: Observation) -> dict[str, Any]:
    changed = {
        name: encode(getattr(now, name))
        for name in _FIELDS
        if before is None or getattr(before, name) is not getattr(now, name)
    }
    if now.devices or (before and before.devices):
        changed["devices"] = encode_by_device(now.devices)
    if "scan" in changed and before and before.scan and now.scan:
        changed["scan"] |= {"angles": None} if np.array_equal(before.scan.angles, now.scan.angles) else {}
    return changed


def following(before: Observation | None, changed: dict[str, Any]) -> Observation:
    readings = {name: decode(value) for name, value in changed.items() if name != "scan"}
    if "scan" in changed:
        scan = changed["scan"]
        readings["scan"] = scan and Scan(
            before.scan.angles if before and before.scan and not scan["angles"] else decode(scan["angles"]),
            *(decode(scan[name]) for name in ("ranges", "time", "duration")),
        )
    return Observation(**{**(vars(before) if before else {}), **readings})
