import pytest

from agency.lib.clock import HOUR
from benchmarks.replay import Replay
from tests.contracts.records.replaying import check_three_ways


@pytest.mark.long
def test_the_polled_record_catches_runs_as_the_files_do(db, datasets, tmp_path):
    replay = Replay(datasets / "arrivals" / "boston")
    scores, _seconds = check_three_ways(replay, tmp_path, visits=300, start=13 * HOUR, end=15 * HOUR + 1800, every=60)
    (without, _false), (polled, false), (files, _false) = scores.values()
    assert polled >= 0.9 * files >= 0.7 * len(replay.in_view)
    assert polled > 2 * without
    assert false <= 1
