import socket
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
