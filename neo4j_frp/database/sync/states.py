"""The states of an oracle in one process, and the events that lead from one to another.

docs/architecture.md draws `TRANSITIONS`, and a test keeps the two alike.
"""

from enum import Enum, auto
from typing import NamedTuple


class State(Enum):
    EMPTY = auto()
    """Nothing is in memory: no lookup has asked yet, or the oracle was dropped."""
    IN_STEP = auto()
    """No commit is known to be missing, and the handle's engine answers."""
    ON_SEARCH = auto()
    """No commit is known to be missing, but the engine no longer fits. Search answers while it is rebuilt."""
    BEHIND = auto()
    """A commit that matters is known to be missing. Only a lookup that allows staleness may use the copy."""


class Event(Enum):
    BUILT = auto()
    """This process built the oracle, and its handle is committed."""
    COMMIT_NOTICED = auto()
    """A lookup found a new bookmark, or a change in the feed that matters and cannot be made in place."""
    FEED_APPLIED = auto()
    """The plugin's feed told all that had changed."""
    EXPORTED = auto()
    """The whole projection was read."""
    REBUILT = auto()
    """The background build of the handle's engine finished, and it fits."""
    INTERRUPTED = auto()
    """Ctrl-C or a lack of memory stopped the feed's changes halfway."""
    DROPPED = auto()
    """The handle is gone."""


class Transition(NamedTuple):
    before: set[State]
    after: set[State]


_ANY = set(State)
_LOADED = {State.IN_STEP, State.ON_SEARCH, State.BEHIND}
_CAUGHT_UP = {State.IN_STEP, State.ON_SEARCH}  # which of the two depends on what changed: see `refresh`

TRANSITIONS = {
    Event.BUILT: Transition(before=_ANY, after={State.IN_STEP}),
    Event.COMMIT_NOTICED: Transition(before=_CAUGHT_UP, after={State.BEHIND}),
    Event.FEED_APPLIED: Transition(before=_LOADED, after=_CAUGHT_UP),
    Event.EXPORTED: Transition(before=_ANY, after=_CAUGHT_UP),
    # A commit may have been noticed while the build ran. The new engine is kept all the same.
    Event.REBUILT: Transition(before=_LOADED, after={State.IN_STEP, State.BEHIND}),
    Event.INTERRUPTED: Transition(before=_LOADED, after={State.EMPTY}),
    Event.DROPPED: Transition(before=_ANY, after={State.EMPTY}),
}


def is_allowed(event: Event, *, before: State, after: State) -> bool:
    transition = TRANSITIONS[event]
    return before in transition.before and after in transition.after
