"""In real Chromium: how soon an edit to a 1,000-node tree shows, and how soon Run starts the robot."""

import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from playwright.sync_api import Page, sync_playwright

# The milliseconds from a deed until the frame after the one in which its effect first holds.
_TIMED = """async ([deed, effect]) => {
  const [started, frame] = [performance.now(), () => new Promise(requestAnimationFrame)];
  eval(deed);
  while (!eval(effect)) await frame();
  await frame();
  return performance.now() - started;
}"""


@contextmanager
def workbench(folder: Path, mission: str, **options: Any) -> Iterator[Page]:
    command = [sys.executable, "-m", "missiontree", "edit", mission]
    with (
        subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True) as editor,
        sync_playwright() as driver,
    ):
        try:
            url = next(line for line in editor.stderr or () if "http://" in line).split()[-1]
            chromium = shutil.which("chromium") or shutil.which("chromium-browser")
            browser = driver.chromium.launch(
                executable_path=chromium, args=["--disable-background-networking"]
            )
            page = browser.new_page(
                bypass_csp=True, **{"viewport": {"width": 1366, "height": 768}, **options}
            )
            page.goto(url)
            page.wait_for_selector("[role=option]")
            yield page
        finally:
            editor.terminate()


def report(page: Page, label: str, steps: list[tuple[str, str]], pause: int) -> None:
    times = []
    for step in steps:
        page.wait_for_timeout(pause)
        times.append(page.evaluate(_TIMED, step))
    print(f"{label}: median {statistics.median(times):.0f} ms, most {max(times):.0f} ms")


def main() -> None:
    leg = "    <Sequence>\n" + '      <DriveDistance distance="0.1"/>\n' * 24 + "    </Sequence>\n"
    legs = f"\n  <Sequence>\n{leg * 40}  </Sequence>\n"
    tree = f'<root BTCPP_format="4"><BehaviorTree>{legs}</BehaviorTree></root>'
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "big.xml").write_text(tree)
        with workbench(Path(folder), "big.xml") as page:
            page.locator(".line").nth(5).click()
            field, rows = 'document.getElementById("field-distance")', 'document.querySelectorAll(".line")'
            typing = f'{field}.value = "0.%d"; {field}.dispatchEvent(new Event("input"))'
            steps = [(typing % each, f'{rows}[5].textContent.endsWith("0.{each}")') for each in range(11, 31)]
            report(page, "Changing a port", steps, 700)
            press = "document.querySelector('#form [title=\"Ctrl+D\"]').click()"
            report(
                page, "Adding a node", [(press, f"{rows}.length > {1002 + each}") for each in range(20)], 700
            )
            page.click("#save")
            restart = (
                'document.getElementById("motion").textContent = ""; document.getElementById("run").click()'
            )
            is_moving = """/^0\\.(?!00)/.test(document.getElementById("motion").textContent)
                && window.world !== document.getElementById("world")"""
            steps = [(f'window.world = document.getElementById("world"); {restart}', is_moving)] * 10
            report(page, "Run, until the wheels are told to turn", steps, 2500)


if __name__ == "__main__":
    main()
