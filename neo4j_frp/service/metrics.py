"""What the service tells Prometheus about its jobs, channels, oracles and routes. `guard` adds requests."""

from collections.abc import Iterator

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from neo4j_frp.service.channels import Channels
from neo4j_frp.service.jobs import Jobs
from neo4j_frp.service.parts import OpenAnswers
from neo4j_frp.service.registry import OracleRegistry
from neo4j_frp.service.route_watch import RouteWatch


class ServiceCollector(Collector):
    def __init__(
        self, registry: OracleRegistry, jobs: Jobs, channels: Channels, open_answers: OpenAnswers
    ) -> None:
        self._registry = registry
        self._jobs = jobs
        self._channels = channels
        self._open_answers = open_answers

    def collect(self) -> Iterator[Metric]:
        labels = ["database", "oracle"]
        on_search = GaugeMetricFamily(
            "frp_oracle_on_search", "1 while search stands in for the oracle's engine", labels=labels
        )
        failures = CounterMetricFamily("frp_rebuild_failures", "Failed background rebuilds", labels=labels)
        syncs = self._registry.warm_syncs()
        for sync in syncs:
            on_search.add_metric([sync.server.name, sync.name], int(sync.on_search))
            failures.add_metric([sync.server.name, sync.name], sync.failed_rebuilds)
        yield GaugeMetricFamily("frp_jobs_running", "Builds and writes", self._jobs.running)
        yield GaugeMetricFamily("frp_channels_open", "The plugin's open channels", self._channels.count)
        yield GaugeMetricFamily("frp_answers_open", "Still streaming to Cypher", len(self._open_answers))
        yield GaugeMetricFamily("frp_oracles_warm", "Oracles in memory", len(syncs))
        yield on_search
        yield failures


class RoutesCollector(Collector):
    def __init__(self, watch: RouteWatch) -> None:
        self._watch = watch

    def collect(self) -> Iterator[Metric]:
        labels = ["database", "oracle", "prefix"]
        lag = GaugeMetricFamily(
            "frp_routes_lag_seconds", "Since all kept routes were last known to be current", labels=labels
        )
        rewritten = CounterMetricFamily("frp_routes_rewritten", "Kept routes written again", labels=labels)
        failed = CounterMetricFamily("frp_routes_failed_rounds", "Failed attempts to catch up", labels=labels)
        for kept in self._watch.kept():
            values = [kept.database, kept.oracle, kept.prefix]
            lag.add_metric(values, kept.lag)
            rewritten.add_metric(values, kept.rewritten)
            failed.add_metric(values, kept.failed_rounds)
        yield lag
        yield rewritten
        yield failed
