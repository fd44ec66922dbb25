"""Opening the page on a recording, and keeping it up."""

import time
from contextlib import closing, suppress
from pathlib import Path

from missiontree.runtime.recording.reader import Recording
from missiontree.viewer.bundle import page_html
from missiontree.viewer.terminal import print_warnings


def write_page(recording: Recording, path: Path) -> None:
    path.write_text(page_html(recording.views()), encoding="utf-8")


def show_recording(recording: Recording, address: str | None) -> None:
    from missiontree.viewer.server import PageServer

    with closing(PageServer(address)) as server:
        for line in recording.views():
            server.write(line)
        stay_up(server.url)


def stay_up(url: str) -> None:
    with suppress(KeyboardInterrupt):
        print_warnings([f"The page stays up until Ctrl-C: {url}"])
        while True:
            time.sleep(0.2)
