"""An output that cannot be finished gets one clear line, and leaves nothing behind."""

import os
import resource
import signal
import subprocess
import sys
import time

import pytest


@pytest.fixture
def predict(tmp_path):
    (tmp_path / "rule").write_text("a if x > 5 otherwise b")
    (drafts := tmp_path / "drafts").mkdir()

    def start(output, **options):
        (tmp_path / output).write_text("old")
        return subprocess.Popen(
            [sys.executable, "-m", "lukas", "predict", "rule", "-", "--keep", "x", "-o", output],
            cwd=tmp_path,
            env=os.environ | {"TMPDIR": str(drafts)},
            stdin=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            **options,
        )

    return start


def left_in(folder):
    return sorted(path.name for path in folder.rglob("*"))


@pytest.mark.parametrize(("output", "rows"), [("a.xlsx", 9), ("a.xlsx", 9000), ("a.parquet", 9000)])
def test_a_disk_that_is_full(predict, tmp_path, output, rows):
    def allow_small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))

    process = predict(output, preexec_fn=allow_small_files)
    _, said = process.communicate("x\n" + "".join(f"{n}\n" for n in range(rows)), timeout=60)
    assert (process.returncode, said) == (
        2,
        f"lukas: error: cannot write {output}: File too large\n",
    )
    assert left_in(tmp_path) == [output, "drafts", "rule"]
    assert (tmp_path / output).read_text() == "old"


def test_termination(predict, tmp_path):
    with predict("a.xlsx") as process:
        # The input stays open, so that the command cannot finish first.
        process.stdin.write("x\n" + ("1." + "0" * 999 + "\n") * 6000)
        process.stdin.flush()
        deadline = time.monotonic() + 60
        while len(left_in(tmp_path / "drafts")) < 2 and time.monotonic() < deadline:
            time.sleep(0.02)
        process.terminate()
        assert process.wait(60) == -signal.SIGTERM
        assert (
            process.stderr.read()
            == "lukas: error: ended by SIGTERM, so the output was not written\n"
        )
    assert left_in(tmp_path) == ["a.xlsx", "drafts", "rule"]
