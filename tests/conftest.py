import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
REPOSITORY = Path(__file__).parent.parent

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def _fail_a_skip_in_ci(report):
    """CI installs all that the tests need, so only the platform can excuse one there."""
    if os.environ.get("CI") and report.skipped and "platform" not in (reason := report.longrepr[2]):
        report.outcome, report.longrepr = "failed", f"CI may not skip this. {reason}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _fail_a_skip_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_a_skip_in_ci((yield))


@pytest.fixture(scope="session")
def public_data():
    """Other people's data, which is not part of the project."""
    folder = Path(os.environ.get("MISSIONTREE_TEST_DATA", REPOSITORY.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the public test data is absent; point MISSIONTREE_TEST_DATA at it")
    return folder.resolve()


@pytest.fixture(autouse=True)
def own_data_folder(tmp_path, monkeypatch):
    """Runs on emulated robots record by default, and batches keep a journal."""
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


@pytest.fixture
def write(tmp_path):
    def write_file(name, content, encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write_file


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs a command line in this process, in a scratch folder."""
    from missiontree.cli import main

    def run(*arguments):
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(sys, "argv", ["missiontree", *map(str, arguments)])
        monkeypatch.setattr("signal.signal", lambda *_: None)
        with pytest.raises(SystemExit) as ending:
            main()
        return subprocess.CompletedProcess(arguments, ending.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def emulate(tmp_path, write):
    """Starts an emulator in an empty room, tracing to trace.csv, and returns its value for --robot."""
    from tests.helpers import COMMAND, ROOM

    started = []

    def start(kind, *options):
        room = write(
            "room.yaml", f"format: 1\nrobot: {kind}\ntime_limit_s: 99\nstart: {{at: [0, 0]}}\n{ROOM}"
        )
        command = [*COMMAND, "emulate", kind, "--world", room, "--trace", tmp_path / "trace.csv", *options]
        started.append(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        return started[-1].stdout.readline().strip()

    yield start
    for emulator in started:
        emulator.terminate()
        emulator.communicate(timeout=20)
        assert emulator.returncode == 0


@pytest.fixture(scope="module")
def browser():
    from tests.browsing import playwright

    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("chromium is not installed")
    with playwright.sync_playwright() as driver:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
        yield driver.chromium.launch(executable_path=chromium, args=quiet)


@pytest.fixture
def page(browser):
    opened, errors = browser.new_page(viewport={"width": 1366, "height": 768}), []
    opened.on("pageerror", lambda error: errors.append(error))
    yield opened
    opened.close()
    assert not errors
