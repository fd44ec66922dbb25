import pytest

from benchmarks.fuzzing import fuzz
from benchmarks.fuzzing_targets import TARGETS, Sample


@pytest.mark.parametrize("name", TARGETS)
def test_a_spoilt_input_gives_a_result_or_a_clear_error(name, tmp_path):
    found = fuzz(name, 300, 0, tmp_path)
    assert found.examples == {}
    assert found.read > 0


def test_the_fuzzer_finds_a_careless_parser(monkeypatch, tmp_path):
    monkeypatch.setitem(TARGETS, "careless", lambda _: [Sample(b"12", int)])
    assert any(fault.startswith("ValueError") for fault in fuzz("careless", 20, 0, tmp_path).faults)
