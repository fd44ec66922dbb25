"""The live page, in a real browser."""

import json
import re
import signal
import socket
import subprocess
from urllib.parse import urlsplit
from xml.sax.saxutils import quoteattr

import pytest

import missiontree
from missiontree.runtime.recording.reader import Recording
from tests.browsing import address_of, expect, status_of
from tests.helpers import COMMAND, ROOM, document, wait_for

MARKUP = '</script><img src=x onerror="document.title=1">'
TREE = f"""<Sequence name="Errand">
  <Script code="angle := 20"/>
  <DriveDistance name="Out" distance="0.3"/>
  <Turn name="Swing" angle_deg="{{angle}}"/>
  <Fallback><Sleep name="Linger" msec="900000"/><Sleep name={quoteattr(MARKUP)} msec="900000"/></Fallback>
</Sequence>"""


@pytest.fixture
def live(write, tmp_path):
    """A paused run. Gives its process, with the page's address as `url`."""
    write("errand.yaml", f"format: 1\ntime_limit_s: 300\nstart: {{at: [0, 0]}}\n{ROOM}")
    command = [*COMMAND, "run", write("errand.xml", document(TREE)), "--view", "--paused", "--json"]
    with subprocess.Popen(
        [*command, "--speed", "3", "--record", tmp_path / "run.mcap"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as engine:
        engine.url = address_of(engine)
        yield engine
        engine.kill()


def row(page, name):
    return page.locator(".row").filter(has=page.get_by_text(name, exact=True))


def test_an_operator_steers_a_run_and_it_replays_with_all_they_did(page, live, tmp_path):
    page.goto(live.url)
    row(page, "Swing").locator(".pill").click()
    page.get_by_role("button", name="Breakpoint").click()
    page.click("#step")
    expect(row(page, "Out")).to_have_attribute("data-status", "1")
    page.click("#pause")
    expect(page.locator("#notice")).to_contain_text("Breakpoint at Swing")
    expect(row(page, "Out")).to_have_attribute("data-status", "2")
    expect(row(page, "Swing")).to_have_attribute("data-status", "0")
    expect(page.locator("#motion")).to_contain_text("0.00 m/s · 0.00 rad/s")

    page.get_by_label("angle", exact=True).fill("9o")
    page.keyboard.press("Enter")
    expect(page.locator("#notice")).to_contain_text('cannot take "9o"')
    page.click("#faster")
    page.get_by_label("angle", exact=True).fill("-45")
    page.keyboard.press("Enter")
    expect(page.locator("#inspector")).to_contain_text("-45 deg, from {angle}")
    page.keyboard.press(" ")
    expect(row(page, "Linger")).to_have_attribute("data-status", "1")
    row(page, "Linger").locator(".pill").click()
    page.get_by_role("button", name="Force failure").click()
    expect(page.locator("#inspector")).to_contain_text("forced by the operator")
    expect(row(page, MARKUP)).to_have_attribute("data-status", "1")
    assert (page.locator("img").count(), page.title()) == (0, "errand · missiontree")

    page.locator("#timeline").click(position={"x": 60, "y": 20})
    expect(row(page, "Out")).to_have_attribute("data-status", "1")
    expect(page.locator("#board")).to_contain_text("20")
    page.click("#latest")
    page.keyboard.press("Escape")
    expect(page.locator("#phase")).to_have_text("stopped")
    result = json.loads(live.stdout.readline())
    assert result["reason"] == "emergency stop"
    page.reload()
    expect(row(page, "Swing")).to_have_attribute("data-status", "2")
    live.send_signal(signal.SIGINT)
    assert live.wait(20) == 130

    assert missiontree.replay(tmp_path / "run.mcap").ticks == result["ticks"]
    turns = [tick["command"]["angular"] for _, tick in Recording(tmp_path / "run.mcap").ticks()]
    assert min(turns) < -0.5 < 0.3 > max(turns)


def test_dragging_the_robot_kidnaps_it_and_the_page_reconnects(page, live):
    refusals = iter([True])
    page.route("**/frames*", lambda route: route.abort() if next(refusals, False) else route.continue_())
    page.goto(live.url)
    expect(page.locator("#motion")).to_contain_text("off by 0 cm")
    box = page.locator("#world").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 90, y, steps=5)
    page.mouse.up()
    expect(page.locator("#motion")).to_contain_text(re.compile(r"off by \d{2,} cm"))
    live.kill()
    expect(page.locator("#phase")).to_have_text("reconnecting")


def test_strangers_and_nonsense_are_refused(live):
    root, query = live.url.split("?")
    action, resume = f"{root}action?{query}", b'{"do": "resume"}'
    assert urlsplit(root).hostname == "127.0.0.1"
    assert status_of(live.url) == 200
    for url, body in (
        (root, None),
        (f"{root}frames", None),
        (f"{root}action", resume),
        (live.url + "x", None),
    ):
        assert status_of(url, body) == 403
    assert status_of(action, resume, Origin="http://example.test") == 403
    assert status_of(action, resume, Host="example.test:80") == 403
    assert status_of(live.url, Host="example.test") == 403
    assert [status_of(live.url, Host=name) for name in ("localhost", "127.0.0.1", "[::1]")] == [200] * 3
    for nonsense in (
        b"",
        b"[]",
        b'{"do": "finish"}',
        b'{"do": "force", "node": 99, "status": null}',
        b'{"do": "kidnap", "x": NaN, "y": 0}',
    ):
        assert status_of(action, nonsense) == 400


def test_a_browser_that_stops_reading_holds_up_nothing():
    command = [*COMMAND, "run", "wall-maze", "--view", "--paused", "--speed", "0", "--json"]
    with (
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as engine,
        socket.socket() as stuck,
    ):
        url = urlsplit(address_of(engine))
        stuck.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        stuck.connect((url.hostname, url.port))
        stuck.sendall(f"GET /frames?{url.query} HTTP/1.1\r\nHost: {url.netloc}\r\n\r\n".encode())
        wait_for(lambda: status_of(url._replace(path="/action").geturl(), b'{"do": "resume"}') == 204)
        assert json.loads(engine.stdout.readline())["passed"]
        while "stays up" not in engine.stderr.readline():
            pass
        engine.terminate()
    assert engine.returncode == 0


def test_a_shared_page_needs_no_network_and_handles_a_thousand_nodes(page, cli, write, tmp_path):
    leaves = "".join(
        f'<Sequence name="Leg {leg}">{"<AlwaysSuccess/>" * 31}<Sleep name="Nap {leg}" msec="100"/></Sequence>'
        for leg in range(31)
    )
    cli(
        "run",
        write("big.xml", document(f"<Sequence name={quoteattr(MARKUP)}>{leaves}</Sequence>")),
        "--record",
        "big.mcap",
    )
    assert cli("replay", "big.mcap", "--html", "big.html").returncode == 0
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((tmp_path / "big.html").as_uri())
    expect(page.locator("#phase")).to_have_text("passed")
    expect(row(page, MARKUP)).to_have_count(1)
    page.fill("#search", "nap 17")
    expect(page.locator("#inspector")).to_contain_text("0.10 s")
    expect(row(page, "Nap 17")).to_be_in_viewport()
    assert [url for url in requests if not url.startswith(("data:", "file:"))] == []


def test_a_step_counts_one_tick_and_escape_first_gives_up_an_edit(page, live):
    page.goto(live.url)
    expect(page.locator("#speed")).to_have_text("3×")
    for count in (1, 2, 3):
        page.keyboard.press("s")
        expect(page.locator("#clock")).to_contain_text(re.compile(f"tick {count}$"))
    page.get_by_label("angle", exact=True).fill("77")
    page.keyboard.press("Escape")
    expect(page.get_by_label("angle", exact=True)).to_have_value("20")
    page.keyboard.press("s")
    expect(page.locator("#clock")).to_contain_text(re.compile("tick 4$"))
    page.keyboard.press("Escape")
    expect(page.locator("#phase")).to_have_text("stopped")
