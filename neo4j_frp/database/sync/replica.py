"""An oracle's copy of its projection, and how up to date that copy is."""

import time
from dataclasses import dataclass, replace
from functools import partial

from neo4j_frp.database.bolt.server import Bookmark, Server
from neo4j_frp.database.catalog import BuildSpec
from neo4j_frp.database.read.changes import Edits
from neo4j_frp.database.read.feed import Change, Position, read_feed
from neo4j_frp.database.read.notices import ValueNotices
from neo4j_frp.database.sync import refresh
from neo4j_frp.database.sync.overlay import Overlay
from neo4j_frp.database.sync.refresh import Content
from neo4j_frp.database.sync.states import State
from neo4j_frp.database.sync.working_copy import WorkingCopy


@dataclass(kw_only=True)
class Replica:
    """A lookup may finish on it while another thread makes the next one.

    An overlay never changes. A working copy only moves on, from one whole state to a later one. So whatever
    the fields below say of how up to date it is stays true, and they are written without a lock.
    """

    # The content
    spec: BuildSpec
    content: Content
    digest: str  # of the reading behind the content; empty once that has been edited
    notices: ValueNotices  # shared by the replicas of one build, so that none repeats a warning

    # How up to date it is
    as_of: float  # it holds every commit before this `time.monotonic()`
    bookmark: Bookmark = frozenset()  # while the database has this one, nothing has been committed
    position: Position | None = None  # in the plugin's feed; with one, the bookmark is not used
    behind: bool = False  # a later commit is known to matter, so there is no point in asking again

    @property
    def overlay(self) -> Overlay:
        """Only for a replica from `frozen`, or from a build."""
        assert isinstance(self.content, Overlay)
        return self.content

    @property
    def on_search(self) -> bool:
        """Whether search stands in for the handle's engine."""
        return self.content.engine != self.spec.chosen_engine

    @property
    def needs_rebuild(self) -> bool:
        """Whether the handle's engine does not answer, or lacks some new nodes or relationships."""
        return self.on_search or (isinstance(self.content, WorkingCopy) and self.content.snapshot.has_grown)

    @property
    def state(self) -> State:
        if self.behind:
            return State.BEHIND
        if self.on_search:
            return State.ON_SEARCH
        return State.IN_STEP

    def frozen(self) -> "Replica":
        """One whose content never changes. After edits in place, that takes O(m log m) time at most."""
        if isinstance(self.content, Overlay):
            return self
        return replace(self, content=self.content.overlay(partial(refresh.for_analyses, self.spec)))

    def reaches(self, position: Position | None) -> bool:
        """Whether it is known to hold every change up to that position of the feed."""
        if position is None or self.position is None:
            return False
        return self.position.reaches(position)

    def confirm(self, server: Server) -> bool:
        """Ask the database, in at most one round trip, whether this overlay is still current.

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
        """On a working copy, this is only for the thread that edits it."""
        return Edits(self.content.snapshot.ids, self.spec.projection, changes)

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
