"""Reading a recording, as data alone, up to wherever it was cut off."""

import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from mcap.records import Channel, Message, Metadata

from missiontree.errors import InputError, Location
from missiontree.hal import Observation, RobotSpec
from missiontree.runtime.recording import FORMAT, HEADER, METADATA, READABLE_FORMATS, RESULT, TICK, VIEW
from missiontree.runtime.recording.container import MAGIC, CutOffError, records_in
from missiontree.runtime.recording.observations import following
from missiontree.runtime.recording.values import decode


def is_recording(path: Path) -> bool:
    """A ROS 2 bag is MCAP too, but does not name us as its writer."""
    try:
        with path.open("rb") as file:
            start = file.read(40)
    except OSError:
        return False
    return start.startswith(MAGIC) and METADATA.encode() in start


class Recording:
    """`warnings` is complete once the ticks or the views have been read to their end."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.warnings: list[str] = []
        self.is_damaged = False
        try:
            with path.open("rb") as file:
                is_mcap = file.read(len(MAGIC)) == MAGIC
        except OSError as error:
            raise InputError(f"Cannot read this recording: {error.strerror}.", Location(path)) from None
        first = next(self._messages(HEADER), None) if is_mcap else None
        if first is None:
            cause = (
                f"{'is damaged' if self.is_damaged else 'was cut off'} before its first tick"
                if is_recording(path)
                else "is not a missiontree recording"
            )
            raise InputError(f'This file {cause}. Make one with "run --record FILE".', Location(path))
        with self.blamed():
            self.header: dict[str, Any] = json.loads(first)
            self.robot: RobotSpec = decode(self.header["robot"])

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """For code that trusts the shape of what is in the file."""
        try:
            yield
        except (
            KeyError,
            IndexError,
            TypeError,
            ValueError,
            AttributeError,
            RecursionError,
            OverflowError,
            zlib.error,
        ) as error:
            cause = f"{type(error).__name__}: {str(error)[:100]}"
            raise InputError(f"This recording is damaged ({cause}).", Location(self.path)) from None

    def ticks(self) -> Iterator[tuple[Observation, dict[str, Any]]]:
        observation = None
        for data in self._messages(TICK):
            with self.blamed():
                tick = json.loads(data)
                observation = following(observation, tick["observation"])
            yield observation, tick

    def check_the_end(self) -> None:
        """Completes `warnings` and `is_damaged`, for a reader that stops early."""
        for _ in self._records():
            pass

    def views(self) -> Iterator[str]:
        """What the page shows, as lines of JSON."""
        with self.blamed():
            yield json.dumps({"header": self.header["view"]})
            for data in self._messages(VIEW, RESULT):
                yield json.dumps(json.loads(data), separators=(",", ":"))

    def _messages(self, *topics: str) -> Iterator[bytes]:
        wanted: set[int] = set()
        for record in self._records():
            if isinstance(record, Metadata) and record.name == METADATA:
                self._check_format(record.metadata.get("format"))
            elif isinstance(record, Channel) and record.topic in topics:
                wanted.add(record.id)
            elif isinstance(record, Message) and record.channel_id in wanted:
                yield record.data

    def _records(self) -> Iterator[object]:
        with self.path.open("rb") as file:
            try:
                yield from records_in(file)
            except CutOffError:
                self._warn("it is cut off, and was read up to there")
            except Exception:  # mcap, struct and zstandard each have their own
                self.is_damaged = True
                self._warn("it is damaged, and was read up to there")

    def _warn(self, trouble: str) -> None:
        if (warning := f"{self.path}: warning: {trouble}.") not in self.warnings:
            self.warnings.append(warning)

    def _check_format(self, number: str | None) -> None:
        if number not in [str(each) for each in READABLE_FORMATS]:
            message = f"This missiontree reads recordings up to format {FORMAT}, not {number}. Upgrade it."
            raise InputError(message, Location(self.path))
