"""An oracle's copy of its projection, and how up to date that copy is."""

import time
from dataclasses import dataclass

from neo4j_frp.database.bolt.server import Bookmark, Server
from neo4j_frp.database.catalog import BuildSpec
from neo4j_frp.database.read.changes import Edits
from neo4j_frp.database.read.feed import Change, Position, read_feed
from neo4j_frp.database.read.notices import ValueNotices
from neo4j_frp.database.sync.overlay import Overlay
from neo4j_frp.database.sync.states import State


@dataclass(kw_only=True)
class Replica:
    """Its content never changes, so a lookup may finish on it while another thread makes the next one.

    Only `confirm` changes the other fields. It needs no lock, as whatever it writes is true of the content.
    """

    # The content
    spec: BuildSpec
    overlay: Overlay
    digest: str  # of the reading behind the overlay; empty once that has been edited
    notices: ValueNotices  # shared by the replicas of one build, so that none repeats a warning

    # How up to date it is
    as_of: float  # it holds every commit before this `time.monotonic()`
    bookmark: Bookmark = frozenset()  # while the database has this one, nothing has been committed
    position: Position | None = None  # in the plugin's feed; with one, the bookmark is not used
    behind: bool = False  # a later commit is known to matter, so there is no point in asking again

    @property
    def on_search(self) -> bool:
        """Whether search stands in for the handle's engine."""
        return self.overlay.base.engine != self.spec.chosen_engine

    @property
    def state(self) -> State:
        if self.behind:
            return State.BEHIND
        if self.on_search:
            return State.ON_SEARCH
        return State.IN_STEP

    def reaches(self, position: Position | None) -> bool:
        """Whether it is known to hold every change up to that position of the feed."""
        if position is None or self.position is None:
            return False
        return self.position.reaches(position)

    def confirm(self, server: Server) -> bool:
        """Ask the database, in at most one round trip, whether this copy is still current.

        If it is not, that is the event `COMMIT_NOTICED`.
        """
        if self.behind:
            return False
        asked_at = time.monotonic()
        if self.position is None:
            current = bool(self.bookmark) and self.bookmark == server.bookmark()
        else:
            current = self._skip_harmless_changes(server)
        if current:
            self.as_of = asked_at
        else:
            self.behind = True
        return current

    def edits_for(self, changes: list[Change]) -> Edits:
        return Edits(self.overlay.snapshot.ids, self.spec.projection, changes)

    def _skip_harmless_changes(self, server: Server) -> bool:
        """Move on to the feed's end, if none of the changes on the way concerns this oracle."""
        page = read_feed(server, self.position)
        if page.changes is None:
            return False
        edits = self.edits_for(page.changes)
        if edits.touch_graph or edits.may_touch_handle:
            return False
        self.position = page.position
        return True
