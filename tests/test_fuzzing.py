import signal

import pytest

from support import fuzzing

pytestmark = pytest.mark.skipif(not hasattr(signal, "SIGPROF"), reason="needs a POSIX timer")


@pytest.mark.parametrize("name", fuzzing.TARGETS)
def test_damaged_input_gets_an_answer_or_an_input_error(name, tmp_path):
    reports = (fuzzing.failure(fuzzing.TARGETS[name], seed, tmp_path) for seed in range(150))
    assert next(filter(None, reports), None) is None


@pytest.mark.parametrize("name", ["formula", "rule", "model", "network"])
def test_the_samples_are_sound_before_they_are_damaged(name, tmp_path):
    check, samples = fuzzing.TARGETS[name]
    assert samples
    for sample in samples:
        (tmp_path / "input").write_bytes(sample)
        check(tmp_path / "input")


def test_a_crash_and_a_hang_are_found(tmp_path, monkeypatch):
    def spin(_):
        while True:
            pass

    monkeypatch.setattr(fuzzing, "HANG_SECONDS", 0.05)
    assert "Hang" in fuzzing.failure(fuzzing.Target(spin, [b"x"]), 0, tmp_path)
    assert "TypeError" in fuzzing.failure(fuzzing.Target(len, [b"x"]), 0, tmp_path)
