"""The live page's server, with the editor's routes added behind the same checks."""

import asyncio
import json
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from aiohttp import web

from missiontree.errors import InputError
from missiontree.evaluation.trial import Trial
from missiontree.runtime.debugger import Action
from missiontree.viewer.bundle import page_html
from missiontree.viewer.server import PageServer
from missiontree.workbench.editor import Editor, Request, StaleError
from missiontree.workbench.project import OutOfBoundsError, Project
from missiontree.workbench.review import review
from missiontree.workbench.runs import LiveRuns, SeedTrials

_MOST_CODE_FILES = 200


class WorkbenchServer(PageServer):
    """`robot` is the one real robot that the page may drive."""

    def __init__(
        self, project: Project, address: str | None, robot: str | None, nodes: tuple[str, ...]
    ) -> None:
        self._project, self._editor = project, Editor(project)
        self._robot, self._nodes = robot, nodes
        self._seeds: SeedTrials | None = None
        self._kept_version = project.version
        self._reviewing, self._starting = asyncio.Lock(), asyncio.Lock()
        super().__init__(address, self._steer)
        self._runs = LiveRuns(self)

    def close(self) -> None:
        self._runs.close()
        if self._seeds:
            self._seeds.close()
        super().close()

    def _steer(self, action: Action) -> None:
        self._runs.act(action)

    def _html(self) -> str:
        return page_html(is_editor=True)

    def _routes(self) -> list[web.RouteDef]:
        answers = {"state": self._state, "edit": self._edit, "review": self._review}
        answers |= {"run": self._run, "seeds": self._try_seeds}
        return [*super()._routes(), *(web.post(f"/{name}", _in_json(each)) for name, each in answers.items())]

    async def _state(self, request: Request) -> dict[str, Any]:
        """The page asks twice a second. The files are sent only if it has not seen this version."""
        project = self._project
        project.look_at_disk()
        if self._kept_version != project.version:
            self._kept_version = project.version
            project.keep_unsaved()
        return {
            "state": None if request["version"] == project.version else self._editor.state(),
            "code": self._code_stamp(),
            "robot": self._robot,
            "seeds": self._seeds and self._seeds.results,
        }

    async def _edit(self, request: Request) -> dict[str, Any]:
        return {"select": self._editor.apply(request), "state": self._editor.state()}

    async def _review(self, _: Request) -> dict[str, Any]:
        async with self._reviewing:  # importing the user's code is not for two threads at once
            project = self._project
            files = (project.folder / project.name, project.folder / project.course_name, project.world)
            version = project.version
            return {
                "version": version,
                **await asyncio.to_thread(review, *files, project.contents, self._nodes),
            }

    async def _run(self, request: Request) -> dict[str, Any]:
        seed, speed = request["seed"], request["speed"]
        if type(seed) is not int or not 0 <= seed < 2**53 or not (speed == 0 or 0.1 <= speed <= 1000):
            raise InputError("A seed is a whole number from 0 up.")
        trial = replace(self._trial(request), seed=seed)
        if request.get("isTried") and self._seeds:  # exactly as it was tried, whatever has been edited since
            trial = self._seeds.trials[seed]
        elif request.get("onRobot"):
            if self._robot is None or request.get("confirmed") != self._robot:
                raise InputError("A real robot moves only after a confirmation.")
            trial = replace(trial, robot=self._robot, rough=False)
        async with self._starting:
            await asyncio.to_thread(self._runs.start, trial, speed)
        return {}

    async def _try_seeds(self, request: Request) -> dict[str, Any]:
        if self._seeds:
            self._seeds.close()
        self._seeds = SeedTrials(self._trial(request))
        return {}

    def _trial(self, request: Request) -> Trial:
        project = self._project
        return Trial(
            str(project.folder / project.name),
            world=str(project.world) if project.world else None,
            nodes=self._nodes,
            rough=request.get("rough") is True,
            unsaved=tuple((str(path), data.decode("latin-1")) for path, data in project.contents.items()),
        )

    def _code_stamp(self) -> str:
        """Changes when the user's Python does."""
        files = [*sorted(self._project.folder.glob("*.py"))[:_MOST_CODE_FILES], *map(Path, self._nodes)]
        stamps = []
        for file in files:
            with suppress(OSError):
                stamps.append((file.name, file.stat().st_mtime_ns, file.stat().st_size))
        return str(hash(tuple(stamps)))


def _in_json(
    answer: Callable[[Request], Awaitable[dict[str, Any]]],
) -> Callable[[web.Request], Awaitable[web.Response]]:
    async def handle(request: web.Request) -> web.Response:
        try:
            return web.json_response(await answer(json.loads(await request.read())))
        except InputError as error:
            status = {OutOfBoundsError: 403, StaleError: 409}.get(type(error), 400)
            return web.Response(status=status, text=str(error))
        except (LookupError, TypeError, ValueError, AttributeError, RecursionError):
            return web.Response(status=400, text="The editor does not understand that request.")

    return handle
