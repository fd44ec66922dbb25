import socket
import struct
import subprocess

import pytest

from tests.helpers import COMMAND, document, wait_for

TREE = '<Sequence><Script code="laps := 3"/><SubTree ID="Rest" name="rest" note="a &lt; b"/></Sequence>'
REST = '<BehaviorTree ID="Rest"><Sleep name="Nap" msec="50000"/></BehaviorTree>'


def free_pair_of_ports():
    with socket.create_server(("127.0.0.1", 0)) as first:
        port = first.getsockname()[1]
        try:
            socket.create_server(("127.0.0.1", port + 1)).close()
        except OSError:
            return None
    return port


def test_btview_reads_the_tree_its_statuses_and_its_blackboards(write):
    btview = pytest.importorskip("btview.client")
    port = wait_for(free_pair_of_ports)
    command = [*COMMAND, "run", write("m.xml", document(TREE, REST)), "--groot-address", str(port)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as engine:
        client = btview.Groot2Client("127.0.0.1", port)
        try:
            assert f"127.0.0.1:{port}" in engine.stderr.readline()
            tree = client.fetch_tree()
            wait_for(lambda: client.poll().statuses[4].status.name == "RUNNING")
            statuses = {
                tree.by_uid[uid].name: state.status.name for uid, state in client.poll().statuses.items()
            }
            boards = client.fetch_blackboard(["Main", "rest"])
        finally:
            client.close()
            engine.terminate()
    assert statuses == {"Sequence": "RUNNING", "Script": "SUCCESS", "rest": "RUNNING", "Nap": "RUNNING"}
    assert (boards["Main"]["laps"], boards["rest"], "ROOT" in boards) == (3, {"note": "a < b"}, True)


def test_every_change_in_a_loop_is_logged(write):
    zmq = pytest.importorskip("zmq")
    port, statuses = wait_for(free_pair_of_ports), {uid: [] for uid in range(1, 5)}
    loop = '<Repeat num_cycles="-1"><Sequence><Sleep msec="100"/><AlwaysSuccess/></Sequence></Repeat>'
    command = [*COMMAND, "run", write("m.xml", document(loop)), "--groot-address", str(port)]

    def ask(kind, *payload):
        client.send_multipart([b"\2" + kind + bytes(4), *payload])
        return client.recv_multipart()[1]

    def has_logged_three_rounds():
        for _, uid, status in struct.iter_unpack("<6sHB", ask(b"t")):
            statuses[uid].append("IRSF"[status])
        return statuses[4].count("S") >= 4

    with subprocess.Popen(command) as engine, zmq.Context() as context, context.socket(zmq.REQ) as client:
        try:
            client.setsockopt(zmq.LINGER, 0)
            client.setsockopt(zmq.RCVTIMEO, 60_000)
            client.connect(f"tcp://127.0.0.1:{port}")
            ask(b"r", b"start")
            wait_for(has_logged_three_rounds)
        finally:
            engine.terminate()
    assert "RSIRSI" in "".join(statuses[3])
    assert "SISI" in "".join(statuses[4])
