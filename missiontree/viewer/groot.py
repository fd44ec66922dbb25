"""Publishes a run by Groot2's ZeroMQ protocol, version 2. It has no password, so it can only be watched."""

import os
import struct
import threading
import time
from collections import deque
from collections.abc import Mapping
from typing import Any
from xml.etree import ElementTree

from py_trees.behaviour import Behaviour

from missiontree.errors import InputError
from missiontree.runtime.debugger import scopes_of
from missiontree.runtime.snapshots import Snapshot
from missiontree.runtime.statuses import CODES
from missiontree.runtime.tree_changes import text_of
from missiontree.trees import Node, Status, SubTree, Tree
from missiontree.trees.context import outcome_of, path_of, type_of
from missiontree.trees.xml.models import model_element
from missiontree.trees.xml.writer import XML_NAME, serialize
from missiontree.viewer.addresses import parse_address, reachable_name

PORT = 1667
_IDLE = CODES[Status.INVALID]


class GrootPublisher:
    def __init__(self, address: str | None, tree: Tree, tree_id: str) -> None:
        try:
            import msgpack
            import zmq
        except ImportError:
            raise InputError('--groot needs the groot extra. In a clone: pip install ".[groot]"') from None
        host, port = parse_address(address, PORT)
        self.address = f"{reachable_name(host)}:{port}"
        self._context = zmq.Context()
        self._requests = self._context.socket(zmq.REP)
        self._requests.setsockopt(zmq.MAXMSGSIZE, 1_000_000)
        self._notices = self._context.socket(zmq.PUB)  # nothing is sent here, but Groot2 connects to it
        try:
            for offset, each in enumerate((self._requests, self._notices)):
                each.bind(f"tcp://{host.replace('localhost', '127.0.0.1')}:{port + offset}")
        except zmq.ZMQError as error:
            self._context.destroy(linger=0)
            raise InputError(
                f"Cannot publish at {self.address}: {error}. Try another --groot-address."
            ) from None
        self._pack = msgpack.packb
        self._tree, self._tree_id, self._uuid = tree, tree_id, os.urandom(16)
        self._xml = _instances_xml(tree, tree_id).encode()
        self._transitions: deque[bytes] = deque(maxlen=1000)
        self._uids = {node: uid for uid, node in enumerate(tree.behaviours, 1)}
        self._codes: dict[Behaviour, int] = {}  # of the nodes that are not idle
        self._recording_since: float | None = None
        self._is_closing = False
        self._thread = threading.Thread(target=self._serve, name="groot", daemon=True)
        self._thread.start()

    def start(self, view: Mapping[str, Any]) -> None:
        pass

    def add(self, snapshot: Snapshot) -> None:
        changes = self._changes()
        if (since := self._recording_since) is not None:
            stamp = int(1e6 * (time.monotonic() - since)).to_bytes(6, "little")
            self._transitions.extend(
                stamp + struct.pack("<HB", self._uids[node], code) for node, code in changes
            )

    def _changes(self) -> list[tuple[Behaviour, int]]:
        """Even those that the same tick undid, as when a loop ends one round and starts the next."""
        changes, codes = [], self._codes
        for node, status in self._tree.context.visits or ():
            before, code = codes.get(node, _IDLE), CODES[status]
            if node in self._uids and (code != before or status is not Status.RUNNING):
                changes += [(node, _IDLE)] if before > CODES[Status.RUNNING] else []
                changes += [(node, code)] if code != _IDLE else []
                codes[node] = code
        for node in [node for node in codes if node.status is Status.INVALID]:
            changes += [(node, _IDLE)] if codes.pop(node) != _IDLE else []
        return changes

    def finish(self, ending: Mapping[str, Any] | None) -> None:
        pass

    def close(self) -> None:
        self._is_closing = True
        self._thread.join(5)

    def _serve(self) -> None:
        while not self._is_closing:
            if self._requests.poll(100):
                header, *payload = self._requests.recv_multipart()
                reply = (
                    self._answer(chr(header[1]), b"".join(payload))
                    if len(header) == 6 and header[0] == 2
                    else None
                )
                self._requests.send_multipart(
                    [b"error", b"this publisher can only be watched"]
                    if reply is None
                    else [header + self._uuid, *reply]
                )
        self._context.destroy(linger=0)

    def _answer(self, kind: str, payload: bytes) -> list[bytes] | None:
        match kind:
            case "T":
                return [self._xml]
            case "S":
                return [
                    b"".join(
                        struct.pack("<HB", uid, _code(node))
                        for uid, node in enumerate(self._tree.behaviours, 1)
                    )
                ]
            case "B":
                return [
                    self._pack(
                        self._blackboards(payload.decode(errors="replace").split(";")),
                        unicode_errors="replace",
                    )
                ]
            case "r":
                self._recording_since = time.monotonic() if payload == b"start" else None
                return [str(time.time_ns() // 1000).encode()] if payload == b"start" else []
            case "t":
                return [b"".join(self._transitions.popleft() for _ in range(len(self._transitions)))]
        return {"D": [b"[]"], "A": [], "X": []}.get(kind)

    def _blackboards(self, wanted: list[str]) -> dict[str, Any] | None:
        scopes = {self._tree_id: self._tree.blackboard}
        for scope, first in scopes_of(self._tree).items():
            if first and (parent := self._tree.behaviours[first].parent):
                scopes[path_of(parent)] = scope
        found = {name: scopes[name] for name in wanted if name in scopes}
        if found.keys() - {self._tree_id}:
            found["ROOT"] = self._tree.blackboard
        return {
            name: {str(k): _plain(v) for k, v in scope.local_values().items()}
            for name, scope in found.items()
        } or None


def _plain(value: Any) -> Any:
    is_plain = type(value) in (bool, float, str) or (type(value) is int and abs(value) < 2**63)
    return value if is_plain else text_of(value)[0]


def _code(node: Behaviour) -> int:
    """A node that has been reset reports 10 more than its last status."""
    last = CODES[outcome_of(node)]
    return 10 + last if last and node.status is Status.INVALID else CODES[node.status]


def _instances_xml(tree: Tree, tree_id: str) -> str:
    document = ElementTree.Element("root", BTCPP_format="4")
    holders = {tree.root.parent: ElementTree.SubElement(document, "BehaviorTree", ID=tree_id, _fullpath="")}
    types = {}
    for uid, node in enumerate(tree.behaviours, 1):
        given = {**getattr(node, "given", {}), **getattr(node, "remap", {})}
        attributes = {key: text_of(value)[0] for key, value in given.items() if XML_NAME.fullmatch(key)}
        attributes |= {"name": str(node.name), "_uid": str(uid)}
        if isinstance(node, SubTree):
            link = {"ID": node.tree_id, "_fullpath": node.node_path}
            ElementTree.SubElement(holders[node.parent], "SubTree", attributes | link)
            holders[node] = ElementTree.SubElement(document, "BehaviorTree", link)
        else:
            tag = type_of(node) if XML_NAME.fullmatch(type_of(node)) else "Action"
            holders[node] = ElementTree.SubElement(holders[node.parent], tag, attributes)
            types[tag] = node
    models = model_element(type(node) for node in types.values() if isinstance(node, Node))
    for tag, node in types.items():
        if not isinstance(node, Node):
            ElementTree.SubElement(models, "Control" if node.children else "Action", ID=tag)
    document.append(models)
    return serialize(document)
