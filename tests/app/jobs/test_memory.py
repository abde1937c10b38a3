import errno
import io
import subprocess
import sys
from dataclasses import replace

import pandas as pd
import pyarrow
import pytest

from acaf_app.jobs import memory
from acaf_app.jobs.board import JobBoard
from acaf_app.jobs.memory import OUT_OF_MEMORY, is_out_of_memory
from acaf_app.refusals import explain
from acaf_app.settings import Settings
from acaf_core.workspace import Damaged, new_id
from tests.support.server import Server, wait_for
from tests.support.tools import PRICES

# Small blocks, each behind one that stays, which the C library would keep for itself.
FRAGMENTING = """
from acaf_app.jobs.memory import Footprint
footprint = Footprint()
before = footprint.trim()
blocks = [bytearray(size) for _ in range(4000) for size in (50_000, 600)]
del blocks[::2]
print((footprint.trim() - before) // 2**20)
"""
HOARDING = """
import sys
if "acaf_app.workers.worker" in sys.orig_argv:
    from acaf_app.jobs import kinds
    send, hoard = kinds._send_alerts, []
    kinds._send_alerts = lambda task: (hoard.append(b"x" * 600 * 2**20), send(task))
"""


def raised_from(cause):
    error = Damaged("This analysis is damaged.")
    error.__cause__ = cause
    return error


@pytest.mark.parametrize(
    "error",
    [
        MemoryError(),
        pyarrow.ArrowMemoryError("malloc of size 64 failed"),
        OSError(errno.ENOMEM, "Cannot allocate memory"),
        pd.errors.ParserError("Error tokenizing data. C error: out of memory"),
        RuntimeError("can't start new thread"),
        raised_from(MemoryError()),
    ],
    ids=repr,
)
def test_a_lack_of_memory_is_called_that_however_it_is_raised(error):
    assert explain(error) == (503, OUT_OF_MEMORY)


def test_other_faults_are_not():
    with pytest.raises(pd.errors.ParserError) as ragged:
        pd.read_csv(io.StringIO("a,b\n1,2\n1,2,3"))
    assert not any(map(is_out_of_memory, (ragged.value, raised_from(OSError(errno.EIO, "I/O error")))))


@pytest.mark.parametrize(("kills", "said"), [(8, "ran out of memory"), (7, "worker stopped twice")])
def test_a_worker_that_linux_killed_for_memory_is_told_from_any_other(tmp_path, monkeypatch, kills, said):
    for name, text in (("KERNEL_COUNTS", "pgfault 9\noom_kill 7\n"), ("BOOT_ID", "a-boot\n")):
        (tmp_path / name).write_text(text)
        monkeypatch.setattr(memory, name, tmp_path / name)
    board = JobBoard(Settings.model_construct(data_dir=tmp_path))
    job = board.submit("fit", new_id())
    board.records.save(replace(job, state="running", attempts=2, memory_kills=memory.memory_kills()))
    memory.KERNEL_COUNTS.write_text(f"oom_kill {kills}\n")
    board.recover()
    assert said in board.records.get(job.id).message


@pytest.mark.skipif(sys.platform != "linux", reason="it is glibc that keeps freed memory")
def test_freed_memory_goes_back_to_the_system():
    kept = subprocess.run([sys.executable, "-c", FRAGMENTING], capture_output=True, check=True).stdout
    assert int(kept) < 40  # of 200 MB


@pytest.mark.slow
def test_a_worker_that_cannot_give_its_memory_back_is_replaced(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(HOARDING)
    with Server(tmp_path, environment={"PYTHONPATH": str(tmp_path)}) as server:
        job = server.finish(server.upload(f"/analyses/{server.create(PRICES)}/days", PRICES))
        wait_for(lambda: len(server.logged("worker ready")) == 3, what="a new worker")
        assert job["attempts"] == 1
        assert max(process.memory_info().rss for process in server.processes()) < 600 * 2**20
        assert not [line for line in server.log() if line["level"] in ("warning", "error")]
