"""Joining the page or Groot2 to a run or a recording. Their libraries load only when asked for."""

import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from missiontree.formats.writing import write_text
from missiontree.launch.publisher import Publisher
from missiontree.runtime.recording.reader import Recording
from missiontree.runtime.runner import Runner
from missiontree.viewer.bundle import page_html
from missiontree.viewer.terminal import print_warnings


@contextmanager
def serve_page(
    publisher: Publisher, runner: Runner, address: bool | str, in_notebook: bool = False
) -> Iterator[str]:
    from missiontree.viewer.server import PageServer

    with closing(
        PageServer(address if isinstance(address, str) else None, runner.act, in_notebook)
    ) as server:
        publisher.sinks.append(server)
        print_warnings([] if in_notebook else [f"Watch it at {server.url}"])
        yield server.url


@contextmanager
def publish_to_groot(
    publisher: Publisher, runner: Runner, tree_id: str, address: bool | str
) -> Iterator[None]:
    from missiontree.viewer.groot import GrootPublisher

    where = address if isinstance(address, str) else None
    with closing(GrootPublisher(where, runner.cycle.tree, tree_id)) as groot:
        publisher.sinks.append(groot)
        print_warnings([f"Groot2 can connect to {groot.address}"])
        yield


def write_page(recording: Recording, path: Path) -> None:
    write_text(path, page_html(recording.views()))


def show_recording(recording: Recording, address: str | None) -> None:
    from missiontree.viewer.server import PageServer

    with closing(PageServer(address)) as server:
        for line in recording.views():
            server.write(line)
        stay_up(server.url)


def stay_up(url: str, saying: str = "The page stays up until Ctrl-C:") -> None:
    with suppress(KeyboardInterrupt):
        print_warnings([f"{saying} {url}"])
        while True:
            time.sleep(0.2)
