"""One attempt to build an oracle's engine again, while lookups and commits go on."""

from neo4j_frp.database.read.changes import Edits
from neo4j_frp.database.read.feed import Change
from neo4j_frp.database.read.snapshot import Snapshot
from neo4j_frp.database.read.working_snapshot import WorkingSnapshot
from neo4j_frp.database.sync import refresh
from neo4j_frp.database.sync.refresh import Content
from neo4j_frp.database.sync.replica import Replica
from neo4j_frp.database.sync.working_copy import WorkingCopy
from neo4j_frp.oracles import Oracle


class Rebuild:
    """The engine is built for the state at the start. The changes that came since are then made in it too.

    `build` takes long, and runs without the oracle's lock. Everything else is called with it.
    """

    built: Oracle

    def __init__(self, replica: Replica) -> None:
        self.spec = replica.spec
        content = replica.content
        self._snapshot: Snapshot | WorkingSnapshot = content.snapshot
        self._earlier = None  # an engine that may only need new weights
        if isinstance(content, WorkingCopy):
            self._snapshot = content.snapshot.copy()
            self._earlier = None if replica.on_search else content.last_overlay.base
        self._follows_feed = replica.position is not None
        self._missed: list[list[Change]] = []
        self._working: WorkingCopy | None = None

    def note_changes(self, changes: list[Change]) -> None:
        self._missed.append(changes)

    def note_export(self) -> None:
        """What has changed is not known any more."""
        self._follows_feed = False

    def build(self) -> None:
        snapshot = self._snapshot
        if isinstance(snapshot, WorkingSnapshot):
            snapshot = snapshot.sorted()
        overlay = None
        if self._earlier is not None and self._earlier.engine == self.spec.chosen_engine:
            overlay = refresh.reuse(self._earlier, snapshot)
        if overlay is None:
            overlay = refresh.build_in_background(self.spec, snapshot)
        self.built = overlay.base
        if self._follows_feed:
            self._working = WorkingCopy.of(overlay, self.spec.projection)
            self._catch_up()  # so that little is left to do while lookups wait

    def content_for(self, now: Replica) -> Content | None:
        """What that replica holds, on the new engine. `None` if the engine does not fit any more."""
        self._catch_up()
        if self._working is not None and self._follows_feed:
            return self._working
        return refresh.reuse(self.built, now.frozen().overlay.snapshot)

    def _catch_up(self) -> None:
        if self._working is None:
            return
        count = len(self._missed)  # another thread may append more
        changes = [change for page in self._missed[:count] for change in page]
        del self._missed[:count]
        edits = Edits(self._working.snapshot.ids, self.spec.projection, changes)
        if edits.needs_export:
            self._working = None
        elif edits.touch_graph:
            self._working = self._working.after(edits)
