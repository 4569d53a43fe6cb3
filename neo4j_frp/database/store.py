"""The oracles of one database, as this process holds them: build, open, list and drop."""

import time
from collections.abc import Callable, Iterable
from datetime import UTC, datetime
from typing import Any, NamedTuple

from neo4j_frp.database import catalog
from neo4j_frp.database.bolt.server import InTransaction, Server
from neo4j_frp.database.catalog import BuildSpec, Handle
from neo4j_frp.database.names import check_name
from neo4j_frp.database.network import LiveNetwork, check_staleness
from neo4j_frp.database.projection import Projection
from neo4j_frp.database.read import diagnosis
from neo4j_frp.database.read.consistency import export_projection
from neo4j_frp.database.read.key_choice import export_with_usable_key
from neo4j_frp.database.read.notices import ValueNotices, tell_at_build
from neo4j_frp.database.read.outsiders import Outsiders
from neo4j_frp.database.read.snapshot import take_snapshot
from neo4j_frp.database.routes.removing import remove_all_routes
from neo4j_frp.database.routes.route_set import drop_unused_indexes
from neo4j_frp.database.sync import refresh
from neo4j_frp.database.sync.oracle_sync import OracleSync
from neo4j_frp.database.sync.replica import Replica
from neo4j_frp.database.write.storing import remove_all, until_unchanged
from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.graph.columns import as_column
from neo4j_frp.graph.keys import Key, Keys
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.planner import check_engine

_CLOSE_SECONDS = 3  # for a background rebuild to be saved, so that short programs fill the cache too


class Built(NamedTuple):
    """An oracle in memory, of which nothing has been written yet."""

    handle: Handle
    replica: Replica


class OracleStore:
    """It keeps one `OracleSync` for each name, so that opening a name again costs no second export."""

    def __init__(self, server: Server) -> None:
        self.server = server
        self._syncs: dict[str, OracleSync] = {}

    def handles(self) -> list[Handle]:
        return catalog.handles(self.server)

    def open(self, name: str, max_staleness: float | None = None) -> LiveNetwork:
        """Raises `NotFoundError` unless the database has a handle of that name."""
        max_staleness = check_staleness(max_staleness)
        catalog.read_spec(self.server, check_name(name))
        return LiveNetwork(self.sync_for(name), max_staleness)

    def build(
        self,
        name: str,
        projection: Projection,
        engine: str,
        options: OracleOptions,
        *,
        sources: Iterable[Any] | None = None,
        key_named: Callable[[Any, Keys], Key] | None = None,
        key_is_a_guess: bool = False,
    ) -> Built:
        """`sources` become those of the options. `key_named` tells which key each stands for, given all keys.

        With `key_is_a_guess`, nodes go by element id if the projection's key turns out to be unusable.
        """
        check_name(name)
        if not isinstance(projection, Projection):
            raise InputError(
                f"Expected a Projection, not {short_repr(projection)}. Use Projection(label=..., ...)."
            )
        check_engine(engine)
        if sources is not None:
            sources = as_column(sources, "sources")

        diagnosis.check_labels_and_types(self.server, projection)
        began = time.monotonic()
        if key_is_a_guess:
            projection, export = export_with_usable_key(self.server, projection)
        else:
            export = export_projection(self.server, projection)
        diagnosis.check_properties(self.server, projection, export.reading)
        snapshot = take_snapshot(export.reading, projection)
        if sources is not None:
            if key_named is not None:
                sources = [key_named(source, snapshot.graph.keys) for source in sources]
            source_keys = Outsiders(self.server, projection, snapshot).projected_keys(sources)
            options = options.model_copy(update={"sources": tuple(source_keys)})
        tell_at_build(self.server, projection, export.reading, snapshot)
        notices = ValueNotices(name, projection)
        notices.tell(snapshot)

        overlay = refresh.build(engine, options, snapshot)
        graph = snapshot.open_graph
        handle = Handle(
            name=name,
            engine=overlay.base.engine,
            format_version=catalog.format_version(projection.key),
            key=projection.key,
            fingerprint=graph.fingerprint,
            node_count=graph.node_count,
            relationship_count=graph.edge_count,
            reason=overlay.base.reason,
            built_at=datetime.now(UTC),
        )
        replica = Replica(
            spec=BuildSpec(
                projection, requested_engine=engine, options=options, chosen_engine=overlay.base.engine
            ),
            content=overlay,
            digest=export.reading.digest,
            notices=notices,
            as_of=began,
            position=export.position,
        )
        return Built(handle, replica)

    def install(self, built: Built, callers_transaction: InTransaction | None = None) -> LiveNetwork:
        """Write the handle, and use the oracle from then on."""
        handle, replica = built
        catalog.save_handle(self.server, handle, replica.spec, callers_transaction)
        sync = self.sync_for(handle.name)
        if callers_transaction is None:
            sync.adopt(replica)
        else:  # it may yet roll back
            sync.keep_pending(handle, replica)
        return LiveNetwork(sync)

    def drop(self, name: str, callers_transaction: InTransaction | None = None) -> None:
        check_name(name)
        found = False

        def remove() -> None:
            nonlocal found
            found |= remove_all_routes(self.server, name, callers_transaction)
            found |= remove_all(self.server, name, callers_transaction)

        until_unchanged(remove, callers_transaction)
        if callers_transaction is None:  # even without a handle, for the sake of a drop that was cut short
            self._forget(self.sync_for(name))
            catalog.drop_unused_constraints(self.server)
            drop_unused_indexes(self.server)
        else:  # `follow_handles` frees the rest, once that is committed
            self.sync_for(name).cache.clear()
        if not found:
            raise catalog.unknown_oracle(self.server, name)

    def follow_handles(self) -> None:
        """Catch up with the builds and drops that others have committed, or rolled back."""
        syncs = self.known_syncs()
        if not syncs:
            return
        handles = {handle.name: handle for handle in self.handles()}
        for sync in syncs:
            sync.settle_pending(handles.get(sync.name))
            if sync.name not in handles and not sync.has_pending_build:
                self._forget(sync)

    def sync_for(self, name: str) -> OracleSync:
        """Make one, if the name is new to this process."""
        return self._syncs.setdefault(name, OracleSync(self.server, check_name(name)))

    def known_sync(self, name: str) -> OracleSync | None:
        return self._syncs.get(name)

    def known_syncs(self) -> list[OracleSync]:
        return list(self._syncs.values())

    def close(self) -> None:
        while self._syncs:
            _, sync = self._syncs.popitem()
            sync.wait(_CLOSE_SECONDS)
            sync.stop()

    def _forget(self, sync: OracleSync) -> None:
        if self._syncs.get(sync.name) is sync:
            self._syncs.pop(sync.name, None)
        sync.release()
