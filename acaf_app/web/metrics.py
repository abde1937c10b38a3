"""Metrics for Prometheus. All are read from the data folder when asked for, so every process gives the same."""

import shutil
import time
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime

from prometheus_client import CollectorRegistry, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector
from prometheus_client.utils import floatToGoString

from acaf_app.jobs.kinds import KINDS, LANES
from acaf_app.jobs.records import Job
from acaf_app.jobs.tally import BOUNDS, Totals
from acaf_app.services import Services
from acaf_app.workers.pulse import workers
from acaf_app.workers.vitals import vitals
from acaf_core import __version__
from acaf_core.workspace import Analysis, NotFound, Workspace

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"
ANALYSIS_GAUGES = {
    "damaged": "1 if the analysis cannot be opened.",
    "data_age_seconds": "Time since the start of the last day of data, in UTC.",
    "stale": "1 if newer data is overdue, as the overview shows it.",
    "last_refresh_timestamp_seconds": "When data was last brought in, or a refresh last found none to bring.",
    "refresh_failed": "1 if the last refresh from Yahoo failed, and no data has come since.",
}


def exposition(services: Services) -> bytes:
    registry = CollectorRegistry(auto_describe=False)
    registry.register(Snapshot(services))
    return generate_latest(registry)


class Snapshot(Collector):
    def __init__(self, services: Services) -> None:
        self._services = services

    def collect(self) -> Iterator[Metric]:
        records = self._services.jobs.records
        totals = records.tally.totals()
        yield from _server(self._services)
        yield from _queue(records.active(), self._services.settings.queue_limit)
        yield from _ended_jobs(totals)
        yield from _analyses(self._services.workspace, totals)


def _gauge(name: str, meaning: str, label: str, values: Iterable[tuple[str, float]]) -> Metric:
    gauge = GaugeMetricFamily(f"acaf_{name}", meaning, labels=[label])
    for key, value in values:
        gauge.add_metric([key], value)
    return gauge


def _server(services: Services) -> Iterator[Metric]:
    root = services.settings.root
    frozen, disk = [worker.is_frozen for worker in workers(root)], shutil.disk_usage(root)
    yield _gauge("build_info", "Always 1.", "version", [(__version__, 1)])
    yield _gauge("ready", "1 if this check of /readyz passes.", "check", vitals(root).items())
    states = [("alive", frozen.count(False)), ("frozen", frozen.count(True))]
    yield _gauge("workers", "Worker processes that have finished starting.", "state", states)
    yield GaugeMetricFamily("acaf_disk_free_bytes", "Free space where the data folder is.", disk.free)
    yield GaugeMetricFamily("acaf_disk_size_bytes", "All space where the data folder is.", disk.total)


def _queue(active: list[Job], limit: int) -> Iterator[Metric]:
    def ages(state: str) -> dict[str, list[float]]:
        chosen = [job for job in active if job.state == state and job.kind in KINDS]
        return {lane: [_age(job.submitted) for job in chosen if KINDS[job.kind].lane == lane] for lane in LANES}

    waiting, running = ages("queued").items(), ages("running").items()
    yield _gauge("queue_depth", "Jobs that are waiting.", "lane", ((lane, len(jobs)) for lane, jobs in waiting))
    oldest = ((lane, max(jobs, default=0)) for lane, jobs in waiting)
    yield _gauge("queue_oldest_age_seconds", "How long the oldest of them has waited.", "lane", oldest)
    yield GaugeMetricFamily("acaf_queue_limit", "Jobs that may be waiting or running.", limit)
    yield _gauge("jobs_running", "Jobs that are running.", "lane", ((lane, len(jobs)) for lane, jobs in running))


def _ended_jobs(totals: Totals) -> Iterator[Metric]:
    """Zeros too, or Prometheus would not see the first failure as an increase."""
    ended = CounterMetricFamily("acaf_jobs", "Jobs that have ended.", labels=["kind", "state"])
    times = HistogramMetricFamily("acaf_job_duration_seconds", "How long jobs ran.", labels=["kind"])
    for kind in KINDS:
        for state in ("done", "failed", "crashed", "cancelled"):
            ended.add_metric([kind, state], totals.ended.get(kind, {}).get(state, 0))
        buckets = zip(map(floatToGoString, BOUNDS), totals.within.get(kind, [0] * len(BOUNDS)), strict=False)
        times.add_metric([kind], list(buckets), totals.seconds.get(kind, 0))
    yield from (ended, times)


def _analyses(workspace: Workspace, totals: Totals) -> Iterator[Metric]:
    gauges = {
        name: GaugeMetricFamily(f"acaf_analysis_{name}", meaning, labels=["analysis", "name"])
        for name, meaning in ANALYSIS_GAUGES.items()
    }
    for analysis_id in workspace.ids():
        name = ""
        try:
            analysis = workspace.open(analysis_id)
            name = analysis.manifest.name
            figures = _figures(analysis, totals)
        except NotFound:  # deleted a moment ago
            continue
        except Exception:  # one analysis must not hide every other metric
            figures = {"damaged": 1}
        for gauge, value in figures.items():
            gauges[gauge].add_metric([analysis_id, name], value)
    yield from gauges.values()


def _figures(analysis: Analysis, totals: Totals) -> dict[str, float]:
    last_day = analysis.summary.outlook.as_of
    added = max(_timestamp(source.added) for source in analysis.manifest.sources)
    refreshed = max(added, totals.refreshed.get(analysis.id, 0))
    return {
        "damaged": 0,
        "stale": analysis.is_stale,
        "last_refresh_timestamp_seconds": refreshed,
        "refresh_failed": totals.refresh_failed.get(analysis.id, 0) > refreshed,
    } | ({"data_age_seconds": _age(last_day)} if isinstance(last_day, str) else {})  # else its days are only numbered


def _timestamp(moment: str) -> float:
    parsed = datetime.fromisoformat(moment)
    return parsed.replace(tzinfo=parsed.tzinfo or UTC).timestamp()


def _age(moment: str) -> float:
    return round(time.time() - _timestamp(moment), 3)
