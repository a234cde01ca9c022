"""The time that is left, against a simulated batch whose end is known."""

import heapq

import pytest

from fractile.engine.experiments.execution.forecast import Forecast
from fractile.engine.experiments.statistics.overview import Overview
from fractile.engine.experiments.store.presence import Presence, ProcessStatus, Progress
from tests.engine.experiments.support import grid_of, prepared


@pytest.mark.parametrize(("workers", "overhead"), [(1, 0), (4, 0), (4, 5), (200, 0)])
def test_the_estimate_is_near_the_true_end(tmp_path, workers, overhead):
    jobs = sorted(grid_of(tmp_path, repetitions=20).jobs(), key=lambda job: job.repetition)
    seconds = {"gsemo": 40, "convex-gsemo": 8}
    free, spans = [0] * workers, {}
    for job in jobs:
        start = heapq.heappop(free) + overhead
        spans[job] = start, start + seconds[job.cell.algorithm]
        heapq.heappush(free, spans[job][1])
    forecast, end = Forecast(jobs, []), max(free)
    for now in range(1, end * 3 // 4):
        for job, (start, stop) in spans.items():
            if start < now <= stop:
                progress = Progress(now, now - start, (now - start) / (stop - start), 1, ())
                forecast.advance(job, progress, is_resumed=False)
            if now == stop:
                forecast.end(job, is_measured=True)
        forecast.update(now)
        if now > end / 4:
            assert forecast.seconds_left == pytest.approx(end - now, rel=0.2)


@pytest.mark.parametrize(("runs_each", "expected"), [(4, 60), (8, 30)], ids=["shards", "same-runs"])
def test_several_processes_on_one_folder(tmp_path, runs_each, expected):
    prepared(out := tmp_path / "out")
    overview = Overview(out)
    one, other = (series.jobs[0] for series in overview.refresh().series[:2])
    progress = Progress(5, 1.0, 0.5, 5.0, (1.5, None))
    with Presence(out) as first, Presence(out) as second:
        first.publish(ProcessStatus({one: progress}, runs_each, 50).as_record())
        assert overview.refresh().running == {one} and overview.activity.seconds_left is None
        second.publish(ProcessStatus({other: progress}, runs_each, 60).as_record())
        assert overview.refresh().running == {one, other}
        assert overview.activity.progress == {one: progress, other: progress}
        assert overview.activity.seconds_left == expected
    assert not overview.refresh().running and not list(out.glob(".running/*"))
