"""Gives each parser seeded mutations of good inputs. Each must end in a result or a clear error.

python -m benchmarks.fuzzing [--inputs N] [--seed N] [PARSER]...
"""

import argparse
import logging
import random
import re
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks.fuzzing_targets import TARGETS
from missiontree.errors import InputError
from missiontree.hal.neato.digest import DigestError

LONGEST = 5.0  # s of processor time; an input that takes longer counts as a hang
LARGEST = 200_000  # bytes, since repeating a long line again and again would fill the memory
NUMBERS = b"0 -1 1 0.0 -0 1e-320 1e-9 1e9 1e308 1e999 nan inf -inf .nan .inf 0x10 1_0 1,5 1e 7 360".split()
NUMBERS += [b"9" * 20, b"9" * 5000, "²".encode(), "٣".encode(), b""]
MARKS = [bytes([mark]) for mark in b"\0\t\n\r \"#%&'*,-.:;[\\]{|}~\x1a\x80\xff"]
MARKS += [
    b"\xef\xbb\xbf",
    b"\xff\xfe",
    b"\xc2\xa0",
    b"```",
    b"---\n",
    b"[]",
    b"{}",
    b"null",
    b"none",
    b"true",
]
NUMBER, WORD = re.compile(rb"-?\d+(\.\d+)?"), re.compile(rb"\w+|\[[^\[\]\n]*\]|\{[^{}\n]*\}")


def mutated(data: bytes, rng: random.Random) -> bytes:
    for _ in range(rng.choice((1, 1, 1, 2, 2, 3, 8))):
        start = rng.randrange(len(data) + 1)
        end, kind = start + rng.choice((0, 1, 1, 4, 30)), rng.randrange(10)
        new = rng.choice(MARKS)
        if kind < 3 and (number := NUMBER.search(data, start)):
            (start, end), new = number.span(), rng.choice(NUMBERS)
        elif kind < 5 and (word := WORD.search(data, start)):
            other = WORD.search(data, rng.randrange(len(data)))
            (start, end), new = word.span(), other[0] if other and kind == 3 else new
        elif kind == 5:
            start, end = data.rfind(b"\n", 0, start) + 1, data.find(b"\n", start) + 1 or len(data)
            new = data[start:end] * rng.choice((0, 0, 2, 20))
        elif kind == 6:
            new = rng.randbytes(end - start)
        elif kind == 7:
            end, new = rng.choice((end, end, len(data))), b""
        data = (data[:start] + new + data[end:])[:LARGEST]
    return data


@dataclass
class Findings:
    read: int = 0
    refused: int = 0
    slowest: float = 0.0
    faults: Counter[str] = field(default_factory=Counter)
    examples: dict[str, bytes] = field(default_factory=dict)

    def add_fault(self, fault: str, data: bytes) -> None:
        self.faults[fault] += 1
        self.examples.setdefault(fault, data)


def fuzz(name: str, inputs: int, seed: int, folder: Path) -> Findings:
    samples, findings, rng = TARGETS[name](folder), Findings(), random.Random(seed)
    for sample in samples:
        sample.parse(sample.data)  # or the mutations would never get past the first check
    for _ in range(inputs):
        sample = rng.choice(samples)
        data, began = mutated(sample.data, rng), time.process_time()
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error", RuntimeWarning)  # numpy's overflows mean nothing to a user
                sample.parse(data)
            findings.read += 1
        except (InputError, DigestError):
            findings.refused += 1
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            last = [
                frame for frame in frames if "missiontree" in Path(frame.filename).parts or frame is frames[0]
            ][-1]
            findings.add_fault(f"{type(error).__name__} at {Path(last.filename).name}:{last.lineno}", data)
        seconds = time.process_time() - began
        findings.slowest = max(findings.slowest, seconds)
        if seconds > LONGEST:
            findings.add_fault("a hang", data)
    return findings


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parsers", nargs="*", default=list(TARGETS))
    parser.add_argument("--inputs", type=int, default=100_000)
    parser.add_argument("--seed", type=int, default=0)
    options, faults = parser.parse_args(), 0
    logging.disable()  # random bytes get a warning about their encoding
    for name in options.parsers:
        with tempfile.TemporaryDirectory() as folder:
            found = fuzz(name, options.inputs, options.seed, Path(folder))
        print(
            f"{name}: {found.read} read, {found.refused} refused, {found.faults.total()} faults; "
            f"the slowest took {found.slowest:.2f} s",
            flush=True,
        )
        for fault, count in found.faults.items():
            with tempfile.NamedTemporaryFile(prefix=f"{name}-", delete=False) as kept:
                kept.write(found.examples[fault])
            print(f"  {count} x {fault}, as with {kept.name}", flush=True)
        faults += len(found.faults)
    sys.exit(faults > 0)


if __name__ == "__main__":
    main()
