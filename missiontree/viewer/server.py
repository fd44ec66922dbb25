"""Serves the page from a thread of its own.

Snapshots go to a temporary file, which each browser reads at its own pace. So a slow one holds up nothing,
a late one can rewind to the start, and memory does not grow.
"""

import asyncio
import ipaddress
import re
import secrets
import socket
import tempfile
import threading
from collections.abc import Awaitable, Callable, Mapping
from contextlib import suppress
from typing import Any

from aiohttp import web

from missiontree.errors import InputError
from missiontree.runtime.debugger import Action
from missiontree.runtime.recording.values import dumps
from missiontree.runtime.snapshots import Snapshot
from missiontree.viewer.actions import checked_action
from missiontree.viewer.addresses import parse_address, reachable_name
from missiontree.viewer.bundle import page_html

_POLL, _HEARTBEAT, _BATCH = 0.05, 2.0, 1 << 17  # s, s, bytes
_HEADERS = {"Cache-Control": "no-store", "Referrer-Policy": "no-referrer"}


class PageServer:
    """Without `act`, the page can only watch. One that `may_be_framed` can be shown in a notebook."""

    def __init__(
        self, address: str | None, act: Callable[[Action], None] | None = None, may_be_framed: bool = False
    ) -> None:
        self._page_headers = _HEADERS if may_be_framed else {**_HEADERS, "X-Frame-Options": "DENY"}
        self._host, port = parse_address(address, 0)
        try:
            self._socket = socket.create_server((self._host, port))
        except (OSError, TypeError) as error:
            raise InputError(
                f"Cannot serve the page at {address}: {error}. Try another --view-address."
            ) from None
        self._act = act
        self._token = secrets.token_urlsafe(16)
        self.url = f"http://{reachable_name(self._host)}:{self._socket.getsockname()[1]}/?token={self._token}"
        self._spool = tempfile.TemporaryFile()  # noqa: SIM115 - closed with the server
        self._lock = threading.Lock()
        self._size = self._run_start = 0
        self._is_full = self._is_closing = False
        self._view: Mapping[str, Any] = {"nodes": [], "simulated": False}
        self._thread = threading.Thread(target=lambda: asyncio.run(self._serve()), name="page", daemon=True)
        self._thread.start()

    def start(self, view: Mapping[str, Any]) -> None:
        self._view, self._run_start = view, self._size
        self.write(dumps({"header": view, "live": True}))

    def add(self, snapshot: Snapshot) -> None:
        self.write(snapshot.text)

    def finish(self, ending: Mapping[str, Any] | None) -> None:
        self._act = None
        if ending:
            self.write(dumps(ending))

    def write(self, line: str) -> None:
        data = line.encode() + b"\n"
        with self._lock:
            try:
                if not self._is_full:
                    self._spool.seek(self._size)
                    self._spool.write(data)
                    self._spool.flush()
                    self._size += len(data)
            except OSError:
                self._is_full = True  # the picture freezes, but the stop button still works

    def close(self) -> None:
        self._is_closing = True
        self._thread.join(5)
        with suppress(OSError):
            self._spool.close()

    async def _serve(self) -> None:
        app = web.Application(middlewares=[self._guard], client_max_size=65_536)
        app.add_routes(self._routes())
        runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.3)
        await runner.setup()
        await web.SockSite(runner, self._socket).start()
        while not self._is_closing:
            await asyncio.sleep(0.1)
        await runner.cleanup()

    def _routes(self) -> list[web.RouteDef]:
        return [web.get("/", self._page), web.get("/frames", self._frames), web.post("/action", self._action)]

    def _html(self) -> str:
        return page_html()

    @web.middleware
    async def _guard(
        self, request: web.Request, handler: Callable[[web.Request], Awaitable[web.StreamResponse]]
    ) -> web.StreamResponse:
        host = request.headers.get("Host", "")
        if not self._is_ours(re.sub(r":\d*$", "", host).strip("[]").lower()):
            raise web.HTTPForbidden(text="Wrong host.")
        if request.headers.get("Origin", f"http://{host}") != f"http://{host}":
            raise web.HTTPForbidden(text="Wrong origin.")
        if not secrets.compare_digest(
            request.query.get("token", "").encode(errors="replace"), self._token.encode()
        ):
            raise web.HTTPForbidden(text="Open the whole address that missiontree printed, with its token.")
        return await handler(request)

    def _is_ours(self, name: str) -> bool:
        """Any other name could be one that a hostile site has pointed at this machine."""
        ours = reachable_name(self._host).lower()
        with suppress(ValueError):
            return ipaddress.ip_address(name).is_loopback or self._host in ("0.0.0.0", name)
        return name in ("localhost", ours, f"{ours}.local")

    async def _page(self, _: web.Request) -> web.Response:
        return web.Response(text=self._html(), content_type="text/html", headers=self._page_headers)

    async def _frames(self, request: web.Request) -> web.StreamResponse:
        """Lines of JSON from a byte offset on. An empty line is a heartbeat, and does not count."""
        offset = request.query.get("from", "0")
        if not offset.isdecimal() or (position := int(offset[:18])) > self._size:
            raise web.HTTPBadRequest(text="No such offset.")
        position = max(position, self._run_start)  # earlier runs are of no more use
        headers = {**_HEADERS, "Content-Type": "application/x-ndjson", "X-From": str(position)}
        response = web.StreamResponse(headers=headers)
        idle = 0.0
        with suppress(ConnectionError):
            await response.prepare(request)
            while not self._is_closing:
                with self._lock:
                    self._spool.seek(position)
                    data = self._spool.read(min(self._size - position, _BATCH))
                position, idle = position + len(data), 0.0 if data else idle + _POLL
                if data or idle >= _HEARTBEAT:
                    idle = 0.0
                    await response.write(data or b"\n")
                await asyncio.sleep(0 if len(data) == _BATCH else _POLL)
        return response

    async def _action(self, request: web.Request) -> web.Response:
        if (act := self._act) is None:
            raise web.HTTPConflict(text="The run is over.")
        try:
            act(checked_action(await request.read(), len(self._view["nodes"]), self._view["simulated"]))
        except ValueError as error:
            raise web.HTTPBadRequest(text=f"Refused: {error}.") from None
        return web.Response(status=204)
