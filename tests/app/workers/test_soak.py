import pytest

from benchmarks.soak import soak


@pytest.mark.slow
def test_after_kills_and_damage_every_analysis_is_exact_or_named(tmp_path):
    run, verdicts = soak(tmp_path, jobs=160, kills=8, damages=4)
    assert verdicts.keys() <= {"exact", "named as damaged"}
    assert verdicts["exact"] > 0
    assert {job["kind"] for job in run.ended if job["state"] == "done"} == {"create", "add-days", "fit", "backtest"}
