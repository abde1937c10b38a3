import pytest

from benchmarks.load import CLIENTS, MOST_GROWTH, TalliedServer, apply_load


@pytest.mark.slow
def test_twenty_clients_and_five_hundred_jobs(tmp_path):
    with TalliedServer(tmp_path) as server:
        tally = apply_load(server, days=130)
    assert len({job["id"] for job, _ in tally.jobs}) == 500
    assert [job for job, _ in tally.jobs if (job["state"], job["attempts"]) != ("done", 1)] == []
    assert tally.days == [0] * CLIENTS
    assert {status for status, _ in tally.answers} <= {200, 202}
    assert tally.growth < MOST_GROWTH, tally.memory_by_fifth
    assert not [line for line in server.log() if line["level"] != "info"]
