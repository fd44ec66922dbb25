"""Makes docs/pictures/workbench.gif, the README's animation, from a real use of the page."""

import io
import tempfile
from pathlib import Path

from PIL import Image, ImageDraw
from playwright.sync_api import Locator, Page

from benchmarks.workbench_speed import workbench

_ARROW = ((0, 0), (0, 19), (5, 15), (9, 22), (12, 21), (9, 13), (15, 13))


class Film:
    def __init__(self, page: Page) -> None:
        self._page, self._pointer = page, (560.0, 300.0)
        self._frames: list[tuple[Image.Image, int]] = []

    def hold(self, milliseconds: int = 600, wait: int = 350) -> None:
        self._page.wait_for_timeout(wait)
        frame, (x, y) = Image.open(io.BytesIO(self._page.screenshot())).convert("RGB"), self._pointer
        ImageDraw.Draw(frame).polygon([(x + dx, y + dy) for dx, dy in _ARROW], "black", "white")
        self._frames.append((frame, milliseconds))

    def move(self, to: tuple[float, float], steps: int = 4) -> None:
        x, y = self._pointer
        for step in range(1, steps + 1):
            self._pointer = (x + (to[0] - x) * step / steps, y + (to[1] - y) * step / steps)
            self._page.mouse.move(*self._pointer)
            self.hold(70, wait=20)

    def click(self, at: tuple[float, float], milliseconds: int = 350) -> None:
        self.move(at)
        self._page.mouse.click(*at)
        self.hold(milliseconds)

    def drag(self, start: tuple[float, float], end: tuple[float, float], steps: int) -> None:
        self.move(start)
        self._page.mouse.down()
        self.move(end, steps)
        self._page.mouse.up()
        self.hold()

    def save(self, path: Path) -> None:
        pictures, durations = zip(*self._frames, strict=True)
        sampler = Image.new("RGB", (pictures[0].width, 2 * pictures[0].height))
        for row, picture in enumerate((pictures[len(pictures) // 3], pictures[-1])):
            sampler.paste(picture, (0, row * picture.height))
        palette = sampler.quantize(128, Image.Quantize.FASTOCTREE)
        first, *rest = (each.quantize(palette=palette, dither=Image.Dither.NONE) for each in pictures)
        first.save(path, save_all=True, append_images=rest, duration=durations, loop=0)


def within(locator: Locator, across: float = 0.5, down: float = 0.5) -> tuple[float, float]:
    box = locator.bounding_box()
    assert box is not None
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def main() -> None:
    size = {"width": 1120, "height": 620}
    with (
        tempfile.TemporaryDirectory() as folder,
        workbench(Path(folder), "errand.xml", viewport=size) as page,
    ):
        film, course = Film(page), page.locator("#course")

        def named(name: str, role: str = "button") -> tuple[float, float]:
            return within(page.get_by_role(role, name=name, exact=True).first)  # type: ignore[arg-type]

        film.hold(900)
        film.click(named("Wall"))
        for down in (0.73, 0.47, 0.47):
            film.click(within(course, 0.5, down), 200)
        film.click(named("Goal"))
        film.click(within(course, 0.8, 0.62))
        film.drag(named("GoTo", "option"), within(page.locator(".line").nth(1), 0.3), 6)
        film.click(named("Pick"))
        film.click(within(course, 0.8, 0.62), 1000)
        film.click(named("▶ Run"))
        page.click("#faster")
        while page.locator("#stop").is_visible():
            film.hold(110, wait=200)
        film.hold(1200)
        film.drag(within(page.locator("#timeline"), 0.97), within(page.locator("#timeline"), 0.35), 10)
        film.hold(1500)
        page.click("#save")
        film.save(Path(__file__).parents[1] / "docs" / "pictures" / "workbench.gif")


if __name__ == "__main__":
    main()
