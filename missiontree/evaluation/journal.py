"""The runs that a batch has finished so far, so that the same command picks up where it was stopped."""

import hashlib
import json
from contextlib import suppress

import platformdirs

from missiontree.evaluation.batch import Batch
from missiontree.evaluation.trial import Record
from missiontree.paths import fingerprint


class Journal:
    """Its name depends on the options, the user's files and our own code, so no stale result is reused."""

    def __init__(self, batch: Batch, runs: int) -> None:
        digest = hashlib.sha256(repr((batch.variants, batch.worlds, runs, fingerprint())).encode())
        for _, content in sorted(batch.files.items()):
            digest.update(hashlib.sha256(content).digest())
        self._path = (
            platformdirs.user_cache_path("missiontree") / "batches" / f"{digest.hexdigest()[:32]}.jsonl"
        )
        self.has_failed = False

    def read(self) -> dict[int, Record]:
        records = {}
        with suppress(OSError), self._path.open(encoding="ascii", errors="replace") as file:
            for line in file:
                with suppress(ValueError, TypeError, KeyError):  # a line that was cut off
                    number, record = json.loads(line)
                    if record["status"] not in ("HUNG", "CRASHED"):  # which says more of that day's machine
                        records[number] = record
        return records

    def add(self, number: int, record: Record) -> None:
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._path.open("a", encoding="ascii") as file:
                file.write("\n" + json.dumps((number, record)))
        except OSError:
            self.has_failed = True

    def discard(self) -> None:
        with suppress(OSError):
            self._path.unlink()
